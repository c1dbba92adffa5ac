//= TRUE
//= FALSE --reach
#include <stdlib.h>
int main(void) {
  for (;;) switch (__VERIFIER_nondet_int()) {
    case 0: exit(0);
    case 1: abort();
    case 2: reach_error();
    default: return 0;
  }
}
