// Each loop ends by a measure that is not linear.
//= TRUE
int main(void) {
  unsigned x = __VERIFIER_nondet_uint(), y = __VERIFIER_nondet_uint();
  for (unsigned carry = y; carry;) {
    unsigned both = x & carry;
    x ^= carry;
    carry = both << 1;
  }
  while (x && y && __builtin_clz(x) <= __builtin_clz(y)) x ^= y << (__builtin_clz(y) - __builtin_clz(x));
  for (unsigned done = 0; y; y = (y | __VERIFIER_nondet_uint()) & ~done) done |= y & -y;
}
