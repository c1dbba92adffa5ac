// A buffer that is too large for a counter of 16 bits.
#include <stddef.h>
#include <stdint.h>

extern unsigned char __VERIFIER_nondet_uchar(void);

static unsigned sum(const uint8_t *data, size_t size) {
    unsigned total = 0;
    for (uint16_t i = 0; i < size; i++) total += data[i]; // hangs
    return total;
}

int main(void) {
    static uint8_t data[66000];
    for (size_t i = 0; i < sizeof data; i++) data[i] = __VERIFIER_nondet_uchar();
    return sum(data, sizeof data) & 1;
}
