//= FALSE
//: overflows int32_t in time
//: --integers wrap
//= TRUE --integers wrap
//= FALSE --integers unbounded
int main(void) {
  int x = __VERIFIER_nondet_int();
  while (x > 0) x++;
}
