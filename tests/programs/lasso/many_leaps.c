// The pause doubles until it wraps to 0, after a countdown at each length.
//= FALSE
//: more such rounds
int main(void) {
  unsigned pause = 1 << 20, left = 0;
  while (pause < 0x90000000) {
    if (left) left--;
    else left = pause *= 2;
  }
}
