//= FALSE --ltl 'G "output != 9"' -D LAST=12
//: output = 9
//: only assignments to the property's variables are shown
//= FALSE --ltl 'G "output != 9"' -D LAST=3
//: the tests are left out
//= TRUE --ltl 'G "output != 9"' -D LAST=41
// Each round passes forty tests, which a reader of the counterexample does not want to see.
int state, level = 7, output;
#define ONE(n) if (state == n && key == (n) % 3 && level > 0) return state++, level = level % 97 + n + 1, 1;
#define FOUR(n) ONE(n) ONE(n + 1) ONE(n + 2) ONE(n + 3)
#define TWENTY(n) FOUR(n) FOUR(n + 4) FOUR(n + 8) FOUR(n + 12) FOUR(n + 16)
static int answer(int key) {
  if (state == LAST) return 9;
  TWENTY(20) TWENTY(0)
  return 0;
}
int main(void) {
  for (;;) {
    int key = __VERIFIER_nondet_int(), copy = key, again = copy;
    output = answer(again);
  }
}
