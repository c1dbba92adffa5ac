//= TRUE --ltl 'F G x == 1'
//= FALSE --ltl 'F x == 2'
int x;
int main(void) {
  x = 1;
  while (x) {}
  x = 2;
}
