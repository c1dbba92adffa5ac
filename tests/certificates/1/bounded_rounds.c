int main(void) {
  for (unsigned n = __VERIFIER_nondet_uint(); n; n--)
    for (unsigned char x = __VERIFIER_nondet_uchar() | 1, y = x; (unsigned char)(x * y) != 1;)
      y *= 2 - x * y;
}
