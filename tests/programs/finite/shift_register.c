//= TRUE --ltl 'G F "word == 1"' -D TAPS=0xe08
//: reachable states
//= FALSE --ltl 'G F "word == 2047"' -D TAPS=0x500 -D 'SKIP=(word == 2047)'
// These taps give the longest periods, so every word but 0 comes again and again.
#ifndef SKIP
#define SKIP 0
#endif
unsigned short word = 1;
static unsigned short next(unsigned short word) { return word >> 1 ^ (word & 1 ? TAPS : 0); }
static unsigned short skipping(unsigned short word) { return SKIP ? next(word) : word; }
int main(void) {
  for (;;) word = skipping(next(word));
}
