//= FALSE --reach
//= TRUE
int main(void) {
  if (__VERIFIER_nondet_int()) __VERIFIER_error();
  __VERIFIER_assume(0);
  for (;;) {}
}
