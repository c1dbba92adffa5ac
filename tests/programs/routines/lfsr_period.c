//= TRUE --entry period
//= FALSE --entry period -D BUG
#include <stdint.h>
#ifdef BUG
#define TAPS 0x38
#else
#define TAPS 0xB8
#endif

unsigned period(void) {
  uint8_t seed = 0xE1, state = seed;
  unsigned count = 0;
  do {
    state = (state >> 1) ^ (-(state & 1) & TAPS);
    count++;
  } while (state != seed);
  return count;
}
