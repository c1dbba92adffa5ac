//= TRUE --reach -D AT=1
//= FALSE --reach -D AT=2
//= TRUE --reach -D AT=1 --data-model ILP32
void *malloc(unsigned long), *realloc(void *, unsigned long);
int main(void) {
  char *bytes = malloc(2);
  bytes[0] = bytes[1] = 7;
  bytes = realloc(bytes, 4);
  if (bytes[AT] != 7) reach_error();
}
