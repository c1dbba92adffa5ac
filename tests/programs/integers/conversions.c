//= TRUE --reach
//= TRUE --reach --integers wrap
#include <assert.h>
#include <limits.h>
#include <stdint.h>
extern unsigned char __VERIFIER_nondet_uchar(void);

int main(void) {
  unsigned char byte = __VERIFIER_nondet_uchar();
  assert(~byte < 0 && (unsigned char)~byte == 255 - byte);
  assert((signed char)byte == (byte < 128 ? byte : byte - 256));
  assert(!(-1 < 1u) && -1L < 1u && !(-1L < 1ul));
  assert(-7 / 2 == -3 && -7 % 2 == -1 && 7 / -2 == -3 && -7 >> 1 == -4);
  assert((char)200 < 0 && '\377' == -1 && sizeof 'a' == 4);
  assert(0xFFFFFFFF + 1 == 0 && 4294967295 + 1 != 0);
  _Bool flag = byte | 256;
  assert(flag == 1 && ++flag == 1 && --flag == 0 && --flag == 1);
  uint16_t half = 65535;
  assert(half++ == 65535 && half == 0);
  assert((byte ? -1 : 1u) > 0);
  assert((int)(UINT_MAX - byte) == -1 - byte);
}
