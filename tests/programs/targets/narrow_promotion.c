//= TRUE --reach --cc avr-gcc
//= FALSE --reach
#include <assert.h>
#include <stddef.h>
struct flags { char a : 5, b : 5, c : 5; long total; };
int main(void) {
    unsigned short top = 65535;
    assert(top + 1 == 0 && sizeof(size_t) == 2 && offsetof(struct flags, total) == 2);
}
