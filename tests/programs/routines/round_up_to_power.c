//= TRUE --entry capacity_for
//= FALSE --entry capacity_for -D BUG
#include <stdint.h>

uint32_t capacity_for(uint32_t wanted) {
#ifndef BUG
  if (wanted > 1u << 31) return 0;
#endif
  uint32_t capacity = 1;
  while (capacity < wanted) capacity <<= 1;
  return capacity;
}
