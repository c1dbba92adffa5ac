// Only an array that no machine has would let the loop leave its bounds.
//= TRUE --integers unbounded
//~ warning:
int __VERIFIER_nondet_int(void);

int main(void) {
  int length = __VERIFIER_nondet_int();
  if (length < 1) return 0;
  int skips[length];
  for (int at = 0; at < length && skips[at] >= 0; at++) at += skips[at];
}
