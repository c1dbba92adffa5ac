struct queue { int count; } queue = {0};
static int calls;
static int step(void) { return ++calls; }
int limit(void) { return 2; }
struct queue *push(void) {
    queue.count = step();
    return &queue;
}
