// No offset is too large for a 32-bit pointer.
//= TRUE --reach --entry keep --data-model ILP32
void keep(char *start) {
  union { char *pointer; short halves[2]; } cell = {.halves = {1, 2}};
  cell.pointer = start;
  assert(cell.pointer == start);
}
