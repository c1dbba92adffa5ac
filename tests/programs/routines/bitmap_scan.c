//= TRUE
//= FALSE -D BUG
#include <stdint.h>
extern uint64_t __VERIFIER_nondet_ulong(void);
extern void visit(unsigned bit);

int main(void) {
  uint64_t map[4];
  for (int word = 0; word < 4; word++) map[word] = __VERIFIER_nondet_ulong();
  for (int word = 0; word < 4; word++) {
    while (map[word]) {
      unsigned bit = __builtin_ctzll(map[word]);
      visit(word * 64 + bit);
#ifdef BUG
      map[word] &= ~(uint64_t)(1u << (bit & 31));
#else
      map[word] &= ~(1ull << bit);
#endif
    }
  }
}
