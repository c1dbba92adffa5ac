//= TRUE --ltl 'G x == y'
//: __VERIFIER_ltl_step
int x, y;
int main(void) {
  for (;;) { x++; y++; __VERIFIER_ltl_step(); }
}
