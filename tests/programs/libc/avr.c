//= FALSE --reach --cc avr-gcc -- -mmcu=atmega328p
//= UNKNOWN --reach -D READ --cc avr-gcc -- -mmcu=atmega328p
//: a stream of avr-libc
#include <assert.h>
#include <stdio.h>
int main(void) {
#ifdef READ
    fgetc(stdin);
#endif
    assert(0);
}
