//= FALSE --ltl 'G x == 0'
//= TRUE --ltl 'G F x == 1 && G F x == 0'
//= FALSE --ltl 'F G x == 0'
int x;
int main(void) {
  for (int *p = &x;;) { *p = 1; *p = 0; }
}
