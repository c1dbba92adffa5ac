// An argument may point to what only another function, or an initialiser, takes the address of.
//= FALSE --reach --entry fill -D CELL=shared[0]
//= FALSE --reach --entry fill -D CELL=*literal
//= TRUE --reach --entry fill -D CELL=own[0]
int shared[2], own[2], *literal = (int[]){0};
void fill(int *p) {
  CELL = 0;
  *p = 1;
  assert(CELL == 0);
}
int main(void) {
  own[1] = sizeof own;
  fill(shared);
}
