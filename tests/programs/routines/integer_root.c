//= TRUE --entry root
//= FALSE --entry root -D BUG
#include <stdint.h>

uint32_t root(uint32_t n) {
  uint32_t result = 0, bit = 1u << 30;
#ifdef BUG
  while (bit >= n) bit >>= 2;
#else
  while (bit > n) bit >>= 2;
#endif
  for (; bit; bit >>= 2) {
    if (n >= result + bit) { n -= result + bit; result += bit << 1; }
    result >>= 1;
  }
  return result;
}
