//= TRUE --reach --interrupt isr --cc avr-gcc -- -mmcu=atmega328p
#include <avr/io.h>
void reach_error(void);
static unsigned char saved;
static void lock(void) { __asm__ volatile("in %0, __SREG__\n\tcli" : "=r"(saved) : : "memory"); }
static void unlock(void) { __asm__ volatile("out __SREG__, %0" : : "r"(saved) : "memory"); }
void isr(void) { lock(), unlock(); }
int main(void) {
    __asm__ volatile("sei");
    lock(), unlock();
    if (SREG < 0x80) reach_error();
}
