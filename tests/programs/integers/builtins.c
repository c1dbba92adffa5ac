//= TRUE --reach
#include <assert.h>
#include <stdlib.h>
int main(void) {
  unsigned x = __VERIFIER_nondet_uchar() | 0x100;
  assert(__builtin_clz(x) == 23 && __builtin_ctz(x) <= 8 && __builtin_popcount(x) >= 1);
  assert(__builtin_ffs(0) == 0 && __builtin_ffs(12) == 3 && __builtin_parity(7) == 1);
  assert(__builtin_bswap32(x) >> 24 == (x & 255) && __builtin_bswap16(0x1234) == 0x3412);
  assert(__builtin_clzll(x) == 55 && abs(-(int)x) == x && __builtin_expect(x, 0) == x);
  unsigned sum;
  assert(__builtin_add_overflow(x, 0xFFFFFFFFu, &sum) && sum == x - 1);
}
