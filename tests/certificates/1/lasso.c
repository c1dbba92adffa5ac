int __VERIFIER_nondet_int(void);
int main(void) {
  for (int x = __VERIFIER_nondet_int(); x; x >>= 1) {}
}
