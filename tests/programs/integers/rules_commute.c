// Each rule holds for its operands in both orders.
//= TRUE --reach --bwb paper
//= UNKNOWN --reach --bwb off --timeout 1
int main(void) {
  int x = __VERIFIER_nondet_int(), zero = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int();
  if (zero == 0) assert((x & zero) == 0 && (zero & y) == 0 && (x | zero) == x && (zero ^ y) == y);
  if (x >= 0) assert((x & 0) == 0 && (0 & x) == 0);
}
