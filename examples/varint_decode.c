// A LEB128 decoder never shifts by 64 or more. With -D BUG it takes one byte too many.
//= TRUE --reach
//= FALSE --reach -D BUG
#include <assert.h>
#include <stdint.h>
extern uint8_t __VERIFIER_nondet_uchar(void);

int main(void) {
  uint64_t value = 0;
  for (unsigned shift = 0;; shift += 7) {
#ifdef BUG
    if (shift > 70) return -1;
#else
    if (shift > 63) return -1;
#endif
    uint8_t byte = __VERIFIER_nondet_uchar();
    assert(shift < 64);
    value |= (uint64_t)(byte & 0x7F) << shift;
    if (!(byte & 0x80)) return value == 0;
  }
}
