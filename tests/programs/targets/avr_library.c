// There `errno` is an ordinary global, and an `int` has 16 bits.
//= UNKNOWN --reach -D 'ACT=strtol("99999999999", 0, 10)' --cc avr-gcc
//= TRUE --reach -D 'ACT=strlen("9")' --cc avr-gcc
#include <errno.h>
#include <stdlib.h>
#include <string.h>
unsigned long htonl(unsigned long);
void reach_error(void);

int main(void) {
  errno = 0;
  ACT;
  if (errno || htonl(1) != 0x1000000) reach_error();
}
