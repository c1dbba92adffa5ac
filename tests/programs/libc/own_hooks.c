// The library does its input and output through the program's functions.
//= UNKNOWN --reach --timeout 2 -D 'CALL=printf("a\n")' --cc arm-none-eabi-gcc
//= UNKNOWN --reach --timeout 2 -D 'CALL=write(1, "a", 1)' --cc arm-none-eabi-gcc
//= UNKNOWN --reach -D 'CALL=getchar()' --cc arm-none-eabi-gcc
//: the program's own _read
//= TRUE --reach -D 'CALL=sleep(1)' --cc arm-none-eabi-gcc
#include <stdio.h>
#include <unistd.h>
static int calls;
int _write(int file, const char *bytes, int count) { calls = 1; return count; }
int _read(int file, char *bytes, int count) { calls = 1; return 0; }
int main(void) {
    CALL;
    if (calls) reach_error();
}
