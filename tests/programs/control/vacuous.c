//= TRUE
//: assumptions discard every run
int main(void) {
  int x = __VERIFIER_nondet_int();
  __VERIFIER_assume(x & 1);
  __VERIFIER_assume(x % 2 == 0);
  for (;;) {}
}
