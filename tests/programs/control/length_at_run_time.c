// The length depends on addresses, so it is no constant.
//= TRUE --reach
char a[1], b[1];
int main(void) {
  int cells[a != b ? 2 : 1];
  assert(sizeof cells == 8);
}
