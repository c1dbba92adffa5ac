// What a library function writes is no state of the trace, until an assignment follows.
//= TRUE --ltl 'G(x == 0)' -D THEN=
//: unseen_write.c:12
//: the trace may miss this write
//= TRUE --ltl 'G(x >= 0)' -D THEN=y=1
//~ warning:
#include <string.h>
int x, y;

int main(void) {
  y = 2;
  memset(&x, 1, sizeof x);
  THEN;
}
