//= TRUE --ltl '[](busy ==> SREG < 0x80)' --interrupt isr --cc avr-gcc -- -mmcu=atmega328p
#include <avr/interrupt.h>
volatile char busy, ticks;
void isr(void) { ticks++; }
int main(void) {
    cli();
    busy = 1;
    busy = 0;
    sei();
}
