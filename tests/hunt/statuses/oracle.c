// Runs programs on all their inputs. Without optimisation, all that a program knows at the head of a
// loop lies on its stack and in its globals: where those repeat, it hangs (Brent, BIT 20, 1980).

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_HEADS = 300000, DEEPEST = 2000, MOST_UNDECIDED = 2, INPUTS = 16 };
enum { ENDED, HUNG, UNDECIDED };

extern char __data_start[], _end[];

struct loop {
    long rounds, overflows, argument, run;
    char *stack, *globals, *top;
    int is_left, hangs[2];
};

// It lies on the heap, so that it is no part of the state.
static struct {
    struct loop loops[LINES];
    long heads, overflows, run;
    char *bottom;
    jmp_buf over;
} *the;

#define COUNTS_OVERFLOW(name) \
    void __ubsan_handle_##name(void) { the->overflows++; }
COUNTS_OVERFLOW(add_overflow)
COUNTS_OVERFLOW(sub_overflow)
COUNTS_OVERFLOW(mul_overflow)
COUNTS_OVERFLOW(negate_overflow)
COUNTS_OVERFLOW(divrem_overflow)
COUNTS_OVERFLOW(shift_out_of_bounds)

void enter(int number) {
    struct loop *loop = &the->loops[number];
    loop->rounds = 0;
    loop->overflows = the->overflows;
    loop->run = the->run;
}

static void visit(struct loop *loop, char *top, long argument) {
    size_t stack = the->bottom - top, globals = _end - __data_start;
    if (loop->rounds && loop->argument == argument && !memcmp(loop->stack, top, stack) &&
        !memcmp(loop->globals, __data_start, globals)) {
        loop->hangs[loop->overflows != the->overflows] = 1;
        longjmp(the->over, HUNG);
    }
    if (++the->heads > MOST_HEADS) longjmp(the->over, UNDECIDED);
    loop->rounds++;
    if (loop->rounds & (loop->rounds - 1)) return;
    loop->argument = argument;
    loop->stack = memcpy(realloc(loop->stack, stack), top, stack);
    loop->globals = memcpy(realloc(loop->globals, globals), __data_start, globals);
}

void at_head(int number) { visit(&the->loops[number], __builtin_frame_address(0), 0); }

// A recursive function is called once in a run, calls itself at most once, and lends no local. So
// its state is its one changing argument, and what lies below its first call.
void descend(int number, long argument) {
    struct loop *loop = &the->loops[number];
    if (loop->run != the->run) {
        enter(number);
        loop->top = __builtin_frame_address(1);
    }
    if (loop->rounds > DEEPEST) longjmp(the->over, UNDECIDED);
    visit(loop, loop->top, argument);
}

// A run with an invalid access is not judged.
void *within(char *at, unsigned long size, char *object, unsigned long whole) {
    if (at < object || at + size > object + whole) longjmp(the->over, UNDECIDED);
    return at;
}

static int run(void (*program)(int, int), int a, int b) {
    the->run++;
    the->heads = 0;
    the->bottom = __builtin_frame_address(0);
    switch (setjmp(the->over)) {
    case HUNG: return HUNG;
    case UNDECIDED: return UNDECIDED;
    }
    program(a, b);
    for (struct loop *loop = the->loops; loop < the->loops + LINES; loop++) loop->is_left |= loop->run == the->run;
    return ENDED;
}

static void decide(void (*program)(int, int), int number) {
    int undecided = 0;
    for (int input = 0; input < INPUTS * INPUTS && undecided < MOST_UNDECIDED; input++) {
        // An odd factor permutes the inputs, so that the first few differ in both.
        int both = input * 91 % (INPUTS * INPUTS);
        undecided += run(program, both / INPUTS, both % INPUTS) == UNDECIDED;
    }
    if (undecided) printf("undecided %d\n", number);
}

int main(void) {
    static void (*const programs[])(int, int) = {PROGRAMS};
    the = calloc(1, sizeof *the);
    for (unsigned number = 0; number < sizeof programs / sizeof *programs; number++) decide(programs[number], number);
    for (int number = 0; number < LINES; number++) {
        struct loop *loop = &the->loops[number];
        if (loop->is_left) printf("left %d\n", number);
        if (loop->hangs[0]) printf("hangs %d\n", number);
        if (loop->hangs[1]) printf("overflows %d\n", number);
    }
}
