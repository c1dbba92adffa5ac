//= TRUE --reach --cc arm-none-eabi-gcc
//= UNKNOWN --reach -D TABLE --cc arm-none-eabi-gcc
//: the library's table
#include <ctype.h>
#include <errno.h>
int main(void) {
    errno = 0;
    if (errno) reach_error();
#ifdef TABLE
    if (!isdigit('5')) reach_error();
#endif
}
