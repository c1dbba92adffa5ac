// The compiler, the C library and assembly call functions too.
#include <stdio.h>

static int printed;
int puts(const char *text) { return printed = 0; }

static void wait_for(int steps) { for (int i = 0; i != 10; i += steps) {} } // not ends
__asm__("start: jmp wait_for");

int main(void) {
    wait_for(1);
    for (printed = 0; printed < 3; printed++) printf("line\n"); // not ends
}
