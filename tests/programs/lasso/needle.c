//= FALSE
//: 3735928559
int main(void) {
  unsigned key = __VERIFIER_nondet_uint();
  while ((key ^ key >> 16) == 0xDEAD6042) {}
}
