//= TRUE --reach
#include <assert.h>
#include <stdlib.h>
#include <string.h>
struct point { char tag; int x, y; };
struct flags { unsigned ready : 1, mode : 3; int delta : 4; };
union word { unsigned all; unsigned char bytes[4]; };
static const short table[2][3] = {{1, 2, 3}, {4}};
static struct point moved(struct point p) { p.x++; return p; }

int main(void) {
  struct point a = {.y = 7, .x = __VERIFIER_nondet_uchar()}, b = moved(a);
  assert(b.x == a.x + 1 && b.y == 7 && b.tag == 0 && sizeof a == 12);
  struct flags f = {1, 9, 15};
  assert(f.ready == 1 && f.mode == 1 && f.delta == -1 && f.mode - 2 < 0);
  union word w = {0x11223344};
  w.bytes[1] = a.x;
  assert(w.bytes[3] == 0x11 && w.all == (0x11220044 | a.x << 8));
  assert(table[1][0] == 4 && table[1][2] == 0 && &table[0][2] - table[0] == 2);
  char text[] = "ab\n";
  assert(sizeof text == 4 && text[2] == 10 && text[3] == 0 && "xyz"[1] == 'y');
  int *cells = calloc(4, sizeof(int)), copy[2];
  memset(cells + 1, 0xFF, sizeof(int));
  memcpy(copy, cells, sizeof copy);
  assert(copy[0] == 0 && copy[1] == -1);
  free(cells);
}
