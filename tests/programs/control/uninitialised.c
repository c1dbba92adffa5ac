//= TRUE --reach
//= FALSE
//: uninitialised x
int main(void) {
  int x;
  if (x != x) reach_error();
  while (x == 42) {}
}
