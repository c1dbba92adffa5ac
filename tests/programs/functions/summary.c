//= TRUE
//: summary
int ones(unsigned x) { return x ? (x & 1) + ones(x >> 1) : 0; }
int main(void) {
  for (int left = __VERIFIER_nondet_int(); left > 0;) left -= 1 + ones(left);
}
