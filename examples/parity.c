// A loop that hangs: shifting a negative number right never gives 0. With unsigned x it ends.
//= FALSE
//: x = -1
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int x = __VERIFIER_nondet_int(), odd = 0;
  while (x != 0) {
    odd ^= x & 1;
    x >>= 1;
  }
  return odd;
}
