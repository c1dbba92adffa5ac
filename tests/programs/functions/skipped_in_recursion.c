//= FALSE --reach -D SKIPS=1
//= TRUE --reach -D SKIPS=0
void descend(int depth) {
  if (depth > 0) descend(depth - 1);
  if (SKIPS && depth == 0) goto use;
  int cells[2] = {0};
use:
  assert(cells[1] == 0);
}

int main(void) { descend(2); }
