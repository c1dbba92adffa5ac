//= TRUE --reach -D WINDOW=8
//= FALSE --reach -D WINDOW=7
// The distance between two wide counters is the number of zeros in a byte.
#include <assert.h>
unsigned sent, acknowledged;
unsigned char credits = 0xff;
int main(void) {
  for (;;) {
    if (credits && __VERIFIER_nondet_bool()) credits >>= 1, sent++;
    if (sent != acknowledged && __VERIFIER_nondet_bool()) credits = credits << 1 | 1, acknowledged++;
    assert(sent - acknowledged <= WINDOW);
  }
}
