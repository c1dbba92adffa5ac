long read(int, void *, unsigned long);
int main(void) {
  char block[8];
  while (read(0, block, 8) > 0) {}
}
