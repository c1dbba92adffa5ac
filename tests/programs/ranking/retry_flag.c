// The flag is only raised in the first pass.
//= TRUE -D 'FIRST=mode == 0'
//: again != 0 ==>
//= FALSE -D FIRST=1
int main(void) {
  unsigned char table[40];
  for (unsigned mode = 0;; mode = 1) {
    int again = 0;
    for (unsigned i = mode; i + 3 <= 40; i += 1 + table[i + 1])
      if (table[i] == 5 && FIRST) again = 1;
    if (!again) return 0;
  }
}
