//= TRUE --ltl 'G ("history == 0xffffffff" ==> "level == 1")' -D PATIENCE=12
//= FALSE --ltl 'G ("history == 0xffffffff" ==> "level == 1")' -D PATIENCE=33
// The histories are too many to list, and a range says nothing of their bits.
void __VERIFIER_ltl_step(void);
unsigned history;
unsigned char level, count;
int main(void) {
  for (;;) {
    unsigned pin = __VERIFIER_nondet_uint() & 1;
    history = history << 1 | pin;
    if (pin == level) count = 0;
    else if (++count >= PATIENCE) level ^= 1, count = 0;
    __VERIFIER_ltl_step();
  }
}
