//= TRUE --ltl 'G x >= 0'
int x;
int main(void) {
  x = __VERIFIER_nondet_int();
  __VERIFIER_assume(x >= 0);
}
