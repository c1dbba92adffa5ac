//= TRUE --cc arm-none-eabi-gcc
//= FALSE --cc avr-gcc -- -mmcu=atmega328p
//: int of 16 bits
#include <stdint.h>
#include <string.h>
#ifdef __AVR__
#include <avr/io.h>
#endif
int main(void) {
    for (unsigned i = 0; i < 70000; i++);
}
