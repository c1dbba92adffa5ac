//= TRUE --reach
//: is not constant
//: const object
int first = __VERIFIER_nondet_int(), second = first;
const int fixed = 1;
int main(void) {
  fixed = 2;
  if (first != second || fixed != 2) reach_error();
}
