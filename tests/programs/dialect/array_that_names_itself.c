//= TRUE --reach
#include <assert.h>

struct link { struct link *next; int value; };
struct link ring[] = { &ring[1], 1, ring + 2, 2, ring, 3 };

int main(void) {
    struct link own[] = { own + 1, 4, own, 5 };
    assert(sizeof ring == 3 * sizeof *ring && ring[2].next->next->value == 2);
    assert(sizeof own == 2 * sizeof *own && own[1].next->value == 4);
}
