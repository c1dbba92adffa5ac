//= FALSE
//: more such rounds
int main(void) {
  unsigned i = 1;
  while (i != 0 && i < 4000000000u) i += 2;
  while (i == 4000000001u) {}
}
