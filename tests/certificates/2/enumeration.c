void __VERIFIER_ltl_step(void);
unsigned clock, stop;
unsigned char ringing, tone = 1;
int main(void) {
  for (;;) {
    unsigned pins = __VERIFIER_nondet_uint();
    clock += pins & 16 ? 3 : 1;
    if (ringing) {
      tone = (tone << 1 | tone >> 2) & 7;
      if (tone && (int)(clock - stop) >= 0) ringing = 0;
    } else if (pins & 1) {
      ringing = 1, stop = clock + tone * 3000000u;
    }
    __VERIFIER_ltl_step();
  }
}
