//= TRUE --reach
//: reachable states
//= FALSE --reach -D FULL=0
// The cells are too many to be variables of their own, so the states hold an array.
#include <assert.h>
#define SLOTS 200
#ifndef FULL
#define FULL (used == 3)
#endif
unsigned char cells[SLOTS], next_in, next_out;
unsigned head, tail, used;
int main(void) {
  for (;;) {
    unsigned status = __VERIFIER_nondet_uint();
    if (status & 1u << 20 && !FULL) {
      cells[head] = next_in, next_in = (next_in + 1) % 25;
      head = (head + 1) % SLOTS, used++;
    }
    if (status >> 9 & 1 && used) {
      assert(cells[tail] == next_out && used < 5);
      cells[tail] = 0, next_out = (next_out + 1) % 25;
      tail = (tail + 1) % SLOTS, used--;
    }
  }
}
