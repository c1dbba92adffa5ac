//= TRUE --reach -D MASK=0xfff0
//= FALSE --reach -D MASK=0xfff8
#include <assert.h>
unsigned __VERIFIER_nondet_uint(void);

int main(void) {
  unsigned count = __VERIFIER_nondet_uint() % 4096 + 1, addresses[4096];
  for (unsigned i = 0; i < count; i++) addresses[i] = __VERIFIER_nondet_uint() & MASK;
  for (unsigned i = 0; i < count; i++) assert((addresses[i] & 15) == 0);
}
