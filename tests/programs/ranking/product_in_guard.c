//= TRUE --integers unbounded
int main(void) {
  int n = __VERIFIER_nondet_int(), i = 2;
  while (i < n && i * i * i != n) i++;
}
