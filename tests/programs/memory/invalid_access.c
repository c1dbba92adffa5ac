//= TRUE
//: memory accesses are valid
int main(void) {
  int cells[4] = {0}, i = __VERIFIER_nondet_int();
  cells[i] = 1;
  while (i > 3) {}
}
