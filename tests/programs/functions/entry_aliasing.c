//= FALSE --entry transfer
//: may alias
//= TRUE --entry apart
//= ERROR
//: no entry function `main`
static int hidden = 1;
void transfer(int *from, int *to) {
  while (*from > 0) { --*from; ++*to; }
}
void apart(int *count) {
  while (*count > 0) { *count -= hidden; }
}
