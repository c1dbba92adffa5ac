//= TRUE
#include <stdlib.h>
int main(void) {
  int size = __VERIFIER_nondet_int();
  if (size < 1) return 0;
  char *text = malloc(size), *end = text;
  text[size - 1] = 0;
  while (*end) end++;
  return end - text;
}
