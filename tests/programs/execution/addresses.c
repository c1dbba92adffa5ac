// Where objects lie is not known: beside each other, or from one instance to the next.
//= UNKNOWN --reach --entry far_away --timeout 2
//= UNKNOWN --reach --entry neighbour --timeout 2
//= UNKNOWN --reach --entry grows --timeout 2
//= UNKNOWN --reach --entry deeper --timeout 2
//= TRUE --reach --entry inside
#include <assert.h>
#include <stdint.h>
char buffer[16];
int first, second;

void far_away(void) { assert((char *)((uintptr_t)buffer + 0xC000000000000000) < buffer); }
void neighbour(void) { assert((int *)((uintptr_t)&first + 8) != &second); }

void grows(void) {
    uintptr_t earlier = 0;
    for (int length = 8; length < 200; length += 64) {
        char array[length];
        assert(!earlier || earlier == (uintptr_t)array);
        earlier = (uintptr_t)array;
    }
}

static uintptr_t local(void) { int own; return (uintptr_t)&own; }
static uintptr_t nested(void) { return local(); }
void deeper(void) { assert(local() == nested()); }

void inside(void) {
    *(char *)((uintptr_t)buffer + 8) = 1;
    assert(buffer[8] == 1);
}
