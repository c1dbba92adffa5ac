// Jumps, and constructs that are not modelled exactly.
#include <stdarg.h>

int sink;

void by_goto(unsigned n) {
next: // ends
    if (n) { n--; goto next; }
}

void skips_step(const unsigned char *data, unsigned n) {
    unsigned i = 0;
    while (i < n) { // unproved
        if (data[i] == 0) continue;
        i++;
    }
}

void phases(unsigned n) {
    int phase = 0;
    for (;;) { // ends
        switch (phase) {
        case 0: phase = 1; break;
        case 1: if (n) n--; else phase = 2; break;
        default: return;
        }
    }
}

int total(int count, ...) {
    va_list list;
    int sum = 0;
    va_start(list, count);
    while (count-- > 0) sum += va_arg(list, int); // ends
    va_end(list);
    return sum;
}

void assembly(int n) { for (int i = 0; i < n; i++) __asm__("xor %0, %0" : "+r"(i)); } // not ends
void barrier(int n) { for (int i = 0; i < n; i++) __asm__ volatile("" ::: "memory"); } // ends
void floating(float limit) { for (float x = 0; x < limit; x += 1) sink++; } // unproved
