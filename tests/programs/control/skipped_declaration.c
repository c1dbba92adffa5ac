// Each entry into a block has a new x, and the second jumps over its initialiser.
//= FALSE --reach -D SWITCH -D 'X=x = 1' -D READ=x
//= FALSE --reach -D SWITCH -D 'X=x[1] = {1}' -D READ=x[0]
//= FALSE --reach -D INSIDE -D 'X=x = 1' -D READ=x
//= FALSE --reach -D INSIDE -D 'X=x = 1' -D 'READ=*&x'
//= FALSE --reach -D INTO -D 'X=x = 1' -D READ=x
//= FALSE --reach -D INTO -D 'X=x[1] = {1}' -D READ=x[0]
// A jump within the block keeps x.
//= TRUE --reach -D WITHIN -D 'X=x = 1' -D READ=x
//= TRUE --reach -D WITHIN -D 'X=x[1] = {1}' -D READ=x[0]
int main(void) {
  int round = 0;
#if defined SWITCH
  for (; round < 2; round++) switch (round) {
    case 0:; int X; break;
    case 1: assert(READ == 1);
  }
#elif defined INSIDE
again: {
    if (round) goto use;
    int X;
  use: assert(READ == 1);
  }
  if (++round < 2) goto again;
#elif defined INTO
  {
    int X;
  use: assert(READ == 1);
  }
  if (++round < 2) goto use;
#else
  {
  again: if (round) goto use;
    int X;
  use: assert(READ == 1);
    if (++round < 2) goto again;
  }
#endif
}
