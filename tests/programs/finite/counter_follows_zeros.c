// Decision diagrams relate an unbounded counter to the bits of a word.
//= TRUE --reach
int main(void) {
  for (;;) {
    int steps = 0;
    for (unsigned x = __VERIFIER_nondet_uint(); x; x >>= 1) steps++;
    if (steps > 32) reach_error();
  }
}
