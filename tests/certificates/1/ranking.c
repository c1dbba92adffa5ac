int __VERIFIER_nondet_int(void);
int main(void) {
  int x = __VERIFIER_nondet_int(), step = __VERIFIER_nondet_int() | 1;
  if (step > 0) while (x > 0) x -= step;
}
