// No branch raises x, which must be seen without trying their combinations.
//= TRUE
#define ONE(k) if (flags & 1 << (k)) x &= ~(1 << (k) * 7 % 31);
#define SIX(k) ONE(k) ONE(k + 1) ONE(k + 2) ONE(k + 3) ONE(k + 4) ONE(k + 5)
int main(void) {
  for (int x = __VERIFIER_nondet_int(); x > 0; x >>= 1) {
    int flags = __VERIFIER_nondet_int();
    SIX(0) SIX(6) SIX(12) SIX(18) SIX(24)
  }
}
