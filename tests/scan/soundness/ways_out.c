// A callee that may end the run is a way out of its caller's loop.
#include <assert.h>
#include <stdlib.h>

static void stop_if(int is_done) { if (is_done) exit(0); }
static void step(int left) { stop_if(left == 0); }
static void check(int holds) { assert(holds); }

void counts_down(unsigned left) { for (;;) stop_if(left-- == 0); } // not endless
void further_down(unsigned left) { for (;;) step(left--); } // not endless
void only_asserts(int holds) { for (;;) check(holds); } // endless

static void (*on_done)(int) = exit;
void through_a_pointer(unsigned left) { for (;;) if (left-- == 0) on_done(0); } // not endless
