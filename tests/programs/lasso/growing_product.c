// The report must not follow these values far, whether or not they matter to the run.
//= FALSE --integers unbounded
//= FALSE -D ASIDE
//: square = ?
int __VERIFIER_nondet_int(void);

int main(void) {
#ifdef ASIDE
  for (int round = 0, square = 3; round < 50; round++) square = square * square;
#endif
  int value = __VERIFIER_nondet_int();
  while (value > 1) value *= value;
}
