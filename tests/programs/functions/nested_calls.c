// The outer call's argument is natural only by the summary of the inner call.
//= TRUE --integers unbounded
//= FALSE --integers unbounded -D BASE=-2
#ifndef BASE
#define BASE 1
#endif
int __VERIFIER_nondet_int(void);

int tower(int level, int height) {
  if (level == 0) return height + BASE;
  if (height == 0) return tower(level - 1, 1);
  return tower(level - 1, tower(level, height - 1));
}

int main(void) {
  int level = __VERIFIER_nondet_int(), height = __VERIFIER_nondet_int();
  return level >= 0 && height >= 0 ? tower(level, height) : 0;
}
