void swap(int *a, int *b) {
  int old = *a;
  *a ^= *b, *b ^= *a, *a ^= *b;
  assert(*b == old);
}
