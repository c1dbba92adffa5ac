//= TRUE --ltl 'G("(requests & 4) != 0" -> F "granted == 2")'
//= FALSE --ltl 'G("(requests & 4) != 0" -> F "granted == 2")' -D BUG
#include <stdint.h>
extern uint8_t __VERIFIER_nondet_uchar(void);
uint8_t requests, granted = 0xFF;

int main(void) {
  for (uint8_t turn = 0;;) {
    requests |= __VERIFIER_nondet_uchar() & 0x0F;
    if (requests & (1 << turn)) {
      requests &= ~(1 << turn);
      granted = turn;
      granted = 0xFF;
#ifdef BUG
      continue;
#endif
    }
    turn = (turn + 1) & 3;
  }
}
