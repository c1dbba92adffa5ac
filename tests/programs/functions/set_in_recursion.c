// The pointer that the innermost call gets is read after that call's return.
//= UNKNOWN --reach --timeout 2
#include <assert.h>
extern int *chosen;
extern struct { int *offered; } settings;
void choose(void);

static void descend(int depth, int *cell) {
    if (!depth) return choose();
    descend(depth - 1, cell);
    *cell = 0;
    *chosen = 1;
    assert(*cell == 0);
}

int main(void) {
    int cell;
    settings.offered = &cell;
    descend(1, &cell);
}
