//= TRUE --entry fold
//= FALSE --entry fold -D BUG
#include <stdint.h>

uint16_t fold(uint32_t sum) {
#ifdef BUG
  while (sum >= 0xFFFF) sum = (sum & 0xFFFF) + (sum >> 16);
#else
  while (sum >> 16) sum = (sum & 0xFFFF) + (sum >> 16);
#endif
  return ~sum;
}
