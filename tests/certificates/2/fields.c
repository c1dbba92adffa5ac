int main(void) {
  int up = 0, down = __VERIFIER_nondet_int();
  struct { int *a, *b; } both = {&up, &down};
  while (*both.b > 0) ++*both.a, --*both.b;
}
