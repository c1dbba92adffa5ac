int main(void) {
  unsigned x = 1;
  for (int i = 0; i < 6; i++) x = x * 5 ^ __VERIFIER_nondet_uint() << 20;
  if ((x & 0xFFFF) != 15625) reach_error();
}
