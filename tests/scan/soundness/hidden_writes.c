// Writes that no store in the loop shows.
#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <unistd.h>

void generic(void) {
    int i = 0, *alias = &_Generic(0, int: i);
    while (i < 10) { i++; *alias = 0; } // unproved
}

void chosen(void) {
    int i = 0, *alias = &__builtin_choose_expr(1, i, i);
    while (i < 10) { i++; *alias = 0; } // unproved
}

void atomic(int *zero) {
    int i = 0;
    while (i < 10) { i++; __atomic_load(zero, &i, __ATOMIC_RELAXED); } // not ends
}

void retries(int descriptor) {
    do { errno = 0; dup(descriptor); } while (errno); // not ends
}

static jmp_buf start;
void starts_over(void) {
    int i = 0;
    while (i < 10) { // unproved
        if (i == 0) { setjmp(start); i = 1; }
        else if (++i == 5) longjmp(start, 1);
    }
}

static int *waiting;
void called_again(void (*callback)(void)) {
    int i = 0;
    if (waiting) { *waiting = 0; return; }
    waiting = &i;
    while (i < 10) { i++; callback(); } // not ends
}

void enlist(void (*task)(void)), run_tasks(void);
static int tasks, signals, others;
static void task(void) { tasks = 0; }
static void handler(int number) { signals = 0; }
void install(void) { enlist(task); signal(SIGUSR1, handler); }
void runs_tasks(void) { while (tasks < 10) { tasks++; run_tasks(); } } // not ends
void raises(void) { while (signals < 10) { signals++; raise(SIGUSR1); } } // not ends
void is_left_alone(void) { while (others < 10) { others++; run_tasks(); } } // ends
