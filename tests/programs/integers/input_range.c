//= TRUE --reach
//= FALSE --reach --integers unbounded
int main(void) {
  if (__VERIFIER_nondet_int() > 2147483647LL || __VERIFIER_nondet_uchar() > 255) reach_error();
}
