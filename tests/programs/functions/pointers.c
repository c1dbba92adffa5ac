//= TRUE -D SECOND=halve
//= FALSE -D SECOND=keep
unsigned lower(unsigned x) { return x - 1; }
unsigned halve(unsigned x) { return x >> 1; }
unsigned keep(unsigned x) { return x; }
unsigned (*const table[])(unsigned) = {lower, SECOND};
int main(void) {
  for (unsigned x = __VERIFIER_nondet_uint(); x;) x = table[x & 1](x);
}
