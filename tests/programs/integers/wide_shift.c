//= UNKNOWN --reach --timeout 2
//: a shift by a count outside the width
int main(void) {
  unsigned count = 32;
  if (1u << count == 0) reach_error();
}
