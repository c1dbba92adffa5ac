// A loop is judged with what it calls, and in the contexts of its callers.
#include <stddef.h>

struct queue { unsigned count, block; };
int sink;

static void stride(unsigned n, unsigned step) { while (n >= step) n -= step; } // ends
void by_four(unsigned n) { stride(n, 4); }
void by_some(unsigned n, unsigned char step) { stride(n, step + 1u); }

static void stalls(unsigned n, unsigned step) { while (n >= step) n -= step; } // unproved
void by_one(unsigned n) { stalls(n, 1); }
void by_any(unsigned n, unsigned char step) { stalls(n, step); }

static int pop(struct queue *q) { if (!q->count) return 0; q->count--; return 1; }
void drain(struct queue *q) { while (pop(q)) sink++; } // ends

static void push(struct queue *q) { q->count++; }
void refills(struct queue *q) { while (pop(q)) push(q); } // unproved

static unsigned position;
static void rewind_all(void) { position = 0; }
static void keep(void) {}
static void (*const actions[])(void) = {keep, rewind_all};
void dispatch(int which) { for (position = 0; position < 9; position++) actions[which & 1](); } // unproved

void set_block(struct queue *q) { q->block = 16; }
void blocks(struct queue *q, unsigned n) { while (n >= q->block) n -= q->block; } // ends-if state

int ready(void);
void polls(void) { while (!ready()) sink++; } // ends-if environment
void waits(volatile unsigned *status) { while (*status & 1) {} } // ends-if environment
void serves(void) { for (;;) ready(); } // endless

void shared_stride(unsigned n, unsigned step) { while (n >= step) n -= step; } // ends-if state
void by_eight(unsigned n) { shared_stride(n, 8); }
