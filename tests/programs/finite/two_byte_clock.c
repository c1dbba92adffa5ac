//= TRUE --reach -D 'IS_TORN=upper != high'
//= FALSE --reach -D IS_TORN=0
// The clock may run on for any time between two reads.
#include <assert.h>
unsigned char low = 250, high;
static void wait(void) {
  while (__VERIFIER_nondet_bool())
    if (high != 0xff && ++low == 0) high++;
}
int main(void) {
  for (unsigned short last = 0;;) {
    unsigned char upper, lower;
    do wait(), upper = high, wait(), lower = low, wait();
    while (IS_TORN);
    assert((upper << 8 | lower) >= last);
    last = upper << 8 | lower;
  }
}
