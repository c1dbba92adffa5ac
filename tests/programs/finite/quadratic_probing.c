//= TRUE
//: kept as ranges
//= FALSE -D SLOTS=7
// Only whether a slot is empty matters. Triangular steps visit every slot of a power of two.
#ifndef SLOTS
#define SLOTS 8
#endif
int main(void) {
  unsigned keys[SLOTS] = {0};
  for (int count = 0; count < 6; count++) {
    unsigned key = __VERIFIER_nondet_uint(), slot = key * 2654435761u % SLOTS, step = 0;
    while (keys[slot]) step = (step + 1) % SLOTS, slot = (slot + step) % SLOTS;
    keys[slot] = key;
  }
}
