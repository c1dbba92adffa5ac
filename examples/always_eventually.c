// After the paper's second example: n is negative again and again, since x | n is at least x.
//= TRUE --ltl "[](<>(n<0))"
//= TRUE --ltl "[](<>(n<0))" --bwb paper
//= UNKNOWN --ltl "[](<>(n<0))" --bwb off --timeout 2
//= FALSE --ltl "<>([](n<0))"
//@ ltl invariant resets: [](<>(n<0));
extern int __VERIFIER_nondet_int(void);
int n;

int main(void) {
  for (;;) {
    int x = __VERIFIER_nondet_int();
    n = __VERIFIER_nondet_int();
    while (x > 0 && n > 0) {
      n++;
      x -= x | n;
    }
    n = -1;
  }
}
