//= TRUE --entry delay
//= FALSE --entry delay -D BUG
#include <stdint.h>

void delay(uint32_t now, uint16_t ticks) {
  uint32_t deadline = now + ticks;
#ifdef BUG
  while (now <= deadline) now++;
#else
  while ((int32_t)(deadline - now) >= 0) now++;
#endif
}
