//= TRUE -D OTHER=i+1
//= FALSE -D OTHER=j
int cells[1000];
int main(void) {
  unsigned i = __VERIFIER_nondet_uchar(), j = __VERIFIER_nondet_uchar();
  cells[i] = __VERIFIER_nondet_int();
  while (cells[i] > 0) { cells[i]--; cells[OTHER]++; }
}
