int __VERIFIER_nondet_int(void);
int twice(int n) { return n > 0 ? twice(n - 1) + 2 : 0; }
int main(void) {
  if (twice(__VERIFIER_nondet_int()) < 0) reach_error();
}
