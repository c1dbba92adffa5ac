//@ ltl invariant idles: [](<>(busy == 0));
unsigned busy;
int main(void) {
  for (;;) for (busy = __VERIFIER_nondet_uint(); busy; busy &= busy - 1) {}
}
