//= TRUE --entry add
//= FALSE --entry add -D BUG
#define SIZE 1024
static int tree[SIZE + 1];

void add(int index, int amount) {
  if (index < 0 || index >= SIZE) return;
#ifndef BUG
  index++;
#endif
  for (; index <= SIZE; index += index & -index) tree[index] += amount;
}
