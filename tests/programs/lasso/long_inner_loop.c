// No short run leaves the inner loop, yet the recurrent set needs the outer loop's test.
//= FALSE --integers unbounded
int __VERIFIER_nondet_int(void);

int main(void) {
  for (int blinks = __VERIFIER_nondet_int(); blinks != 8; blinks++)
    for (int delay = 5000; delay > 0; delay--) {}
}
