//= TRUE --reach
#include <assert.h>
enum colour { RED, GREEN = 5, BLUE };
typedef int count_t;
static int calls;
static int touch(int value) { calls++; return value; }
static int counter(void) { static int n = 10; return n++; }

int main(void) {
  count_t n = 0;
  switch (touch(BLUE)) {
  case RED: n += 1;
  case BLUE: n += 2;
  default: n += 4; break;
  case GREEN: n += 8;
  }
  assert(n == 6 && calls == 1);
  if (touch(0) && touch(1)) assert(0);
  if (touch(1) || touch(1)) assert(calls == 3);
  do { if (++n == 7) continue; n += 10; } while (n < 8);
  assert(n == 18);
  goto inside;
  while (n < 21) { n++; inside: n++; }
  assert(n == 21);
  n = (n++, n + 1);
  assert(n == 23 && sizeof(n++) == 4 && n == 23);
  assert(counter() == 10 && counter() == 11);
  { int n = 1; assert(n == 1); }
  assert((n ? touch(2) : touch(3)) == 2 && calls == 4 && n == 23);
}
