//= TRUE --ltl 'x == 1 && X x == 2 && X X x == 2 && X X X x == 3'
//= FALSE --ltl 'X X x == 3'
//= TRUE --ltl 'F G x == 3'
//= FALSE --ltl 'G x < 3'
//: the run ends, and its last state repeats
//= TRUE --ltl 'x < 3 U x == LAST'
//= TRUE --ltl 'x == 2 R y == 0'
//= FALSE --ltl 'y == 0 W x == 3'
#include <stdlib.h>
#define LAST 3
int x = 1, y;
int main(void) {
  x++;
  y = 5;
  x |= 1;
  exit(0);
}
