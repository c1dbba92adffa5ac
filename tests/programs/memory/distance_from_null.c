// The difference is the address of x, so the write may change x.
//= UNKNOWN --reach --timeout 2
int main(void) {
  int x = 0;
  long address = (char *)&x - (char *)0;
  *(int *)address = 1;
  assert(x == 0);
}
