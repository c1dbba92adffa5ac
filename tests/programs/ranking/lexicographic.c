//= TRUE --integers unbounded
int main(void) {
  int x = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int();
  while (x > 0 && y > 0)
    if (__VERIFIER_nondet_int()) { x--; y = __VERIFIER_nondet_int(); } else y--;
}
