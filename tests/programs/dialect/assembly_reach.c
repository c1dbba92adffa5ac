// Assembly may write what it names, and through an address that it gets as an integer.
//= UNKNOWN --reach --entry by_name
//= UNKNOWN --reach --entry by_integer --timeout 5
//= UNKNOWN --reach --entry by_section
#include <assert.h>
int flag;

void by_name(void) {
    __asm__("movl $1, flag(%rip)");
    assert(flag == 0);
}

void by_integer(void) {
    int n = 0;
    __asm__("movl $1, (%0)" :: "r"((long)&n) : "memory");
    assert(n == 0);
}

__attribute__((section("counters"))) int counter;
extern int __start_counters[];

void by_section(void) {
    __start_counters[0] = 1;
    assert(counter == 0);
}
