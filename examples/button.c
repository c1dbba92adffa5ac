// A lamp is on while presses of a button wait to be served. Without -D FIXED, the handler can
// start just before the lamp goes off.
//= FALSE --interrupt on_press --reach
//: interrupt starts
//= TRUE --interrupt on_press --reach -D FIXED
#include <assert.h>
void __disable_irq(void), __enable_irq(void);
volatile unsigned char presses, lamp;

void on_press(void) {
  if (presses < 8) presses++, lamp = 1;
}

int main(void) {
  for (;;) {
#ifdef FIXED
    __disable_irq();
#endif
    if (presses && --presses == 0) lamp = 0;
    __disable_irq();
    assert(lamp == (presses > 0));
    __enable_irq();
  }
}
