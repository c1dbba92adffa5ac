//= FALSE --reach
int main(void) {
  int value = 0;
  __asm__("" : "+r"(value));
  if (value) reach_error();
}
