// A function without a body finds what is in an integer, or in a global that is only declared.
//= UNKNOWN --reach --entry as_integer --timeout 1
//: may call mark
//= UNKNOWN --reach --entry in_hook -D ALONE --timeout 1
//: may call mark
//= UNKNOWN --reach --entry in_pointer -D ALONE --timeout 1
//: what run() writes in own
#include <assert.h>
#include <stdint.h>
void run_at(uintptr_t), run(void);
extern void (*hook)(void);
extern int *target;
static int marked;
static void mark(void) { marked = 1; }

#ifndef ALONE
void as_integer(void) { run_at((uintptr_t)mark); assert(!marked); }
#endif
void in_hook(void) { hook = mark; run(); assert(!marked); }
void in_pointer(void) { int own = 0; target = &own; run(); assert(own == 0); }
