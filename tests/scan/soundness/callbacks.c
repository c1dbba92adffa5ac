// Cycles of calls that pass through the C library.
#include <signal.h>
#include <stdlib.h>

static int order(const void *a, const void *b);
void sorts(int depth, int *pair) { // unproved
    if (depth > 0) sorts(depth - 1, pair);
    else qsort(pair, 2, sizeof *pair, order);
}
static int order(const void *a, const void *b) {
    int pair[2] = {0};
    sorts(1, pair);
    return 0;
}

static int nested(const void *a, const void *b) { // unproved
    int pair[2] = {0};
    qsort(pair, 2, sizeof *pair, nested);
    return 0;
}
void starts(void) { nested(0, 0); }

void handler(int depth) { // ends: a handler that is installed is not called
    signal(SIGINT, handler);
    if (depth > 0) handler(depth - 1);
}
