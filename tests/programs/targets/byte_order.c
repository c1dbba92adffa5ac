//= TRUE --reach --cc arm-none-eabi-gcc -- -mbig-endian
//: big-endian
//= FALSE --reach --cc arm-none-eabi-gcc
#include <assert.h>
#include <stdint.h>
union { uint32_t word; uint8_t bytes[4]; struct { unsigned first : 4, rest : 28; }; } u;
int main(void) {
    uint32_t word = u.word = __VERIFIER_nondet_uint();
    assert(u.bytes[0] == word >> 24 && u.first == word >> 28);
}
