//= TRUE --ltl 'F G "level == 1" -> F G "pressed == 1"'
//= FALSE --ltl 'F G "level == 1" -> F G "pressed == 1"' -D BUG
#include <stdint.h>
extern _Bool __VERIFIER_nondet_bool(void);
uint8_t history, level, pressed;

int main(void) {
  for (;;) {
    level = __VERIFIER_nondet_bool();
#ifdef BUG
    history = (history << 1) + (level << 1);
#else
    history = (history << 1) | level;
#endif
    if (history == 0xFF) pressed = 1;
    if (history == 0x00) pressed = 0;
  }
}
