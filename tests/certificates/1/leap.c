int main(void) {
  unsigned i = 1;
  while (i < 4000000000u) i += 2;
  reach_error();
}
