//= TRUE --integers wrap --ltl 'G ("ringing != 0" ==> F "ringing == 0")' -D 'DUE=(int)(clock - stop) >= 0'
//: ranked by
//= FALSE --integers wrap --ltl 'G ("ringing != 0" ==> F "ringing == 0")' -D 'DUE=clock == stop'
// The control state is listed, and the clock is ranked. It can jump over one value in every lap.
void __VERIFIER_ltl_step(void);
unsigned clock, stop;
unsigned char ringing, tone = 1;
int main(void) {
  for (;;) {
    unsigned pins = __VERIFIER_nondet_uint();
    clock += pins & 16 ? 3 : 1;
    if (ringing) {
      tone = (tone << 1 | tone >> 2) & 7;
      if (tone && DUE) ringing = 0;
    } else if (pins & 1) {
      ringing = 1, stop = clock + tone * 3000000u;
    }
    __VERIFIER_ltl_step();
  }
}
