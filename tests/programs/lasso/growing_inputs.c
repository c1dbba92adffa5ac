//= FALSE --integers unbounded
int main(void) {
  int last = 0, next = 1;
  while (next > last) { last = next; next = __VERIFIER_nondet_int(); }
}
