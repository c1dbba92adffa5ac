const unsigned short **__ctype_b_loc(void);
int main(void) {
  for (unsigned char c = __VERIFIER_nondet_uchar(); (*__ctype_b_loc())[c] & 0x800;) c += 2;
}
