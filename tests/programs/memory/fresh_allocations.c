//= TRUE --reach
//= FALSE
#include <stdlib.h>
int main(void) {
  int *previous = 0;
  for (int i = 0; i < 3; i++) {
    int *cell = malloc(sizeof(int));
    *cell = i;
    if (previous && *previous != i - 1) reach_error();
    previous = cell;
  }
  int *unwritten = malloc(sizeof(int));
  while (*unwritten == 5) {}
}
