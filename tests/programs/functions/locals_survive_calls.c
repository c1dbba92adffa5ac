//= TRUE --reach -D EXPECTED=6
//= FALSE --reach -D EXPECTED=3
int total;
void visit(int depth, int *parent) {
  int own = depth;
  if (depth) visit(depth - 1, &own);
  total += own;
  if (parent) *parent += 0;
}
int main(void) {
  visit(3, 0);
  if (total != EXPECTED) reach_error();
}
