// Ways to write the AVR's mask, or to seem to.
//= FALSE --reach --interrupt tick -D CASE=1 --cc avr-gcc -- -mmcu=atmega328p
//= TRUE --reach --interrupt tick -D CASE=2 --cc avr-gcc -- -mmcu=atmega328p
//= FALSE --reach --interrupt tick -D CASE=3 --cc avr-gcc -- -mmcu=atmega328p
//= TRUE --reach --interrupt tick -D CASE=4 --cc avr-gcc -- -mmcu=atmega328p
//= FALSE --reach --interrupt tick -D CASE=5 --cc avr-gcc -- -mmcu=atxmega128a1
//= UNKNOWN --reach --interrupt tick -D CASE=6 --cc avr-gcc -- -mmcu=atmega328p
//: SREG as other than one byte
//= UNKNOWN --reach --interrupt tick -D CASE=7 --cc avr-gcc -- -mmcu=atmega328p
//: assembly that masks interrupts in this way
#include <avr/interrupt.h>
#include <avr/io.h>
void reach_error(void);
volatile char x;
void tick(void) { x = 1; }
static void set(volatile unsigned char *p) { *p = 0x80; }
struct flags { unsigned char others : 7, enabled : 1; };

int main(void) {
#if CASE == 1
  __asm__("nop ; cli");
#elif CASE == 2
  __asm__("nop $ cli ; no more");
#else
  cli();
#endif
  x = 0;
#if CASE == 3
  set(&SREG);
#elif CASE == 4
  set(&PORTB);
#elif CASE == 5
  SREG = 0x80;
#elif CASE == 6
  ((volatile struct flags *)0x5f)->enabled = 1;
#elif CASE == 7
  __asm__("1: sei");
#endif
  if (x) reach_error();
}
