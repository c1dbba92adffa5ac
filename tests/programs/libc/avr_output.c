//= UNKNOWN --reach --timeout 2 --cc avr-gcc -- -mmcu=atmega328p
//= UNKNOWN --reach -D TOKENS --cc avr-gcc -- -mmcu=atmega328p
#include <stdio.h>
#include <string.h>
void reach_error(void);
static char sent;
static int put(char byte, FILE *stream) { return sent = 1; }
static FILE uart = FDEV_SETUP_STREAM(put, NULL, _FDEV_SETUP_WRITE);
int main(void) {
#ifdef TOKENS
    char line[] = "help", *rest;
    strtok_r(line, " ", &rest);
    if (rest) reach_error();
#else
    stdout = &uart;
    printf("hi");
    if (sent) reach_error();
#endif
}
