//= TRUE --reach
//= FALSE --reach --data-model ILP32
#include <assert.h>
#include <stdint.h>
int main(void) {
  unsigned long word = UINT32_MAX;
  assert(word + 1 != 0);
}
