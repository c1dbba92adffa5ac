//= TRUE
//= TRUE --reach
int odd(unsigned n);
int even(unsigned n) { return n ? odd(n - 1) : 1; }
int odd(unsigned n) { return n ? even(n - 1) : 0; }
int main(void) {
  if (even(__VERIFIER_nondet_uint()) > 1) reach_error();
}
