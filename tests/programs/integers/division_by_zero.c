//= UNKNOWN --timeout 2
//: division by zero at tests/programs/integers/division_by_zero.c:8
//= TRUE -D GUARD=d
#ifndef GUARD
#define GUARD 1
#endif
int main(void) {
  for (int d = __VERIFIER_nondet_uchar(); GUARD && 10 / d > 10;) {}
}
