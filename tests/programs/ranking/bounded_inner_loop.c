//= TRUE
int main(void) {
  unsigned sum = 0;
  for (int n = __VERIFIER_nondet_int(); n > 0; n--)
    for (unsigned carry = __VERIFIER_nondet_uint(); carry;) {
      unsigned both = sum & carry;
      sum ^= carry;
      carry = both << 1;
    }
}
