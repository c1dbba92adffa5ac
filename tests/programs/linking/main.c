//= TRUE --reach tests/programs/linking/parts/queue.c
//= FALSE --reach
//: no body
//= TRUE --ltl '<>(queue.count == 2)' tests/programs/linking/parts/queue.c
//= ERROR -D TWICE tests/programs/linking/parts/queue.c
//: another file defines `push` too
struct queue { int count; };
extern struct queue queue;
struct queue *push(void);
static int calls = 10;
static int step(void) { return calls; }
__attribute__((weak)) int limit(void) { return 0; }
#ifdef TWICE
struct queue *push(void) { return 0; }
#endif
int main(void) {
    push();
    if (push()->count != 2 || queue.count != limit() || step() != 10) reach_error();
}
