//= TRUE --entry sequence_length --reach
//= FALSE --entry sequence_length --reach -D BUG
#include <assert.h>
#include <stdint.h>

int sequence_length(uint8_t lead) {
#ifdef BUG
  if (lead > 0xF8) return -1;
#else
  if (lead >= 0xF8) return -1;
#endif
  int ones = 0;
  for (uint8_t mask = 0x80; lead & mask; mask >>= 1) ones++;
  assert(ones <= 4);
  return ones ? ones : 1;
}
