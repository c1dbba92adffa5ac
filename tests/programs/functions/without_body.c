//= FALSE --reach -D ARGUMENT=&value
//: has no body
//= TRUE --reach -D ARGUMENT=&other
extern void update(int *);
int main(void) {
  int value = 0, other = 0;
  update(ARGUMENT);
  if (value) reach_error();
}
