// Polling a register ends, whatever it reads. With -D BUG a busy device stops the countdown.
//= TRUE
//= FALSE -D BUG
#include <stdint.h>
#define STATUS (*(volatile uint32_t *)0x40011000)
#define READY (1u << 7)
#define BUSY (1u << 3)

int main(void) {
  uint16_t patience = 50000;
  while (!(STATUS & READY)) {
#ifdef BUG
    if (STATUS & BUSY) continue;
#endif
    if (--patience == 0) return -1;
  }
  return 0;
}
