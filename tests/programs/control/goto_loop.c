//= TRUE -D STEP=1
//= FALSE -D STEP=2
main() {
  unsigned x = __VERIFIER_nondet_uint();
again:
  if (x) { x -= STEP; goto again; }
}
