// The search for an overflow must not use up the time of a large program that is already proved.
//= TRUE --timeout 40
//~ warning:
#define FOUR a += b + 1; if (a > c) b++; else c -= 3; c = (c ^ a) & 0xffff; if (b & 1) n--;
#define TIMES_4(x) x x x x
int input(void);

int main(void) {
  int n = input();
  unsigned a = input(), b = input(), c = input();
  while (n > 0) {
    TIMES_4(TIMES_4(TIMES_4(TIMES_4(FOUR))))
    n--;
  }
}
