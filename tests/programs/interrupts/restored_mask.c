// A saved mask that is restored enables interrupts only if they were enabled.
//= TRUE --interrupt tick
//= FALSE --interrupt tick -D NESTED
//= TRUE --interrupt __vector_1 --cc avr-gcc -- -mmcu=atmega328p
//= FALSE --interrupt __vector_1 -D NESTED --cc avr-gcc -- -mmcu=atmega328p
//= UNKNOWN --interrupt tick -D PRIORITY
//: assembly that masks interrupts in this way
volatile char ready;
#ifdef __AVR__
#include <avr/interrupt.h>
ISR(INT0_vect) { ready = 1; }
static unsigned lock(void) { unsigned char old = SREG; cli(); return old; }
static void unlock(unsigned old) { SREG = old; }
#else
void tick(void) { ready = 1; }
static unsigned lock(void) { unsigned old; __asm__("MRS %0, primask; cpsid i" : "=r"(old)); return old; }
static void unlock(unsigned old) { __asm__("msr primask, %0" : : "r"(old)); }
#endif

int main(void) {
#if NESTED
  lock();
#elif PRIORITY
  __asm__("msr basepri, %0" : : "r"(64));
#endif
  unsigned old = lock();
  ready = 0;
  unlock(old);
  while (!ready) {}
}
