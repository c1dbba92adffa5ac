int __VERIFIER_nondet_int(void);
int main(void) {
  for (int x = __VERIFIER_nondet_int(); x > 0; x += 2) {}
}
