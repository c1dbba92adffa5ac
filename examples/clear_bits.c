// The paper's first example: x & a is at most a, so the loop ends, though x need not fall.
//= TRUE
//: ranking function  a
//: x > 0 ==> a > 0
//: W-And-Pos, for
//= TRUE --bwb paper
//= UNKNOWN --bwb off --timeout 2
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int x = __VERIFIER_nondet_int(), a = __VERIFIER_nondet_int();
  if (a <= 0) return 0;
  while (x > 0) {
    a--;
    x = x & a;
  }
}
