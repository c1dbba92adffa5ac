//= TRUE --integers unbounded
int main(void) {
  int height = __VERIFIER_nondet_int(), speed = __VERIFIER_nondet_int();
  while (height > 0) { height += speed; speed -= 10; }
}
