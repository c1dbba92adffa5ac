// The second round has a new x, and jumps over its initialiser.
//= FALSE --reach
int main(void) {
  for (int round = 0; round < 2; round++) switch (round) {
    case 0:; int x = 1; break;
    case 1: assert(x == 1);
  }
}
