//= TRUE --entry normalise
//= FALSE --entry normalise -D BUG
#include <stdint.h>

uint32_t normalise(uint32_t bits) {
  uint32_t mantissa = bits & 0x7FFFFF;
  int exponent = -126;
#ifdef BUG
  if (bits == 0) return 0;
#else
  if (mantissa == 0) return 0;
#endif
  while (!(mantissa & 0x800000)) { mantissa <<= 1; exponent--; }
  return mantissa ^ exponent;
}
