//= TRUE --integers unbounded
int main(void) {
  for (int x = __VERIFIER_nondet_int(); x != 0;) x += x > 0 ? -1 : 1;
}
