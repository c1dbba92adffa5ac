//= TRUE --reach
#include <assert.h>

int main(void) {
    assert((sizeof (int[]){1, 2, 3} / sizeof (int) == 3));
    assert((sizeof (char[]){1, 2}[0] == 1));
}
