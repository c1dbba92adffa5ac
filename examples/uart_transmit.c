// A transmitter that is busy becomes idle again. With -D BUG the stop bits are shifted in for ever.
//= TRUE --ltl 'G("busy" -> F !"busy")'
//= FALSE --ltl 'G("busy" -> F !"busy")' -D BUG
#include <stdint.h>
extern uint8_t __VERIFIER_nondet_uchar(void);
uint8_t busy, line = 1;

int main(void) {
  for (;;) {
#ifdef BUG
    int16_t frame = __VERIFIER_nondet_uchar() << 1 | 0xFE00;
#else
    uint16_t frame = __VERIFIER_nondet_uchar() << 1 | 0xFE00;
#endif
    busy = 1;
    for (; frame; frame >>= 1) line = frame & 1;
    busy = 0;
  }
}
