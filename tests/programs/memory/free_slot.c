// Fewer cells are taken than there are, so the search for a free one ends.
//= TRUE --ltl 'G F "searching == 0"'
unsigned taken[4], searching;
int main(void) {
  for (unsigned used = 0;;) {
    unsigned at = __VERIFIER_nondet_uint() & 3;
    if (__VERIFIER_nondet_bool()) {
      if (taken[at]) taken[at] = 0, used--;
    } else if (used < 4) {
      for (searching = 1; taken[at];) at = (at + 1) & 3;
      taken[at] = __VERIFIER_nondet_uint() | 1, used++, searching = 0;
    }
  }
}
