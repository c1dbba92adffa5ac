// The AVR masks a handler by itself, and its return enables interrupts again.
//= FALSE --reach --interrupt tick -D 'BODY=cli(); count++' --cc avr-gcc -- -mmcu=atmega328p
//= FALSE --reach --interrupt tick -D 'BODY=count = SREG >> 7 ? 0 : 2' --cc avr-gcc -- -mmcu=atmega328p
#include <avr/interrupt.h>
void reach_error(void);
volatile unsigned char count;

void tick(void) { BODY; }

int main(void) {
    for (;;) if (count == 2) reach_error();
}
