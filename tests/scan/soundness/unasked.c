// Code that runs though no call shows it, and objects that are found without their names.
#include <stdio.h>

static int step, early, ready, untouched;

__attribute__((constructor)) static void prepare(void) { step = 1; }
static void prepare_early(void) { early = 1; }
__attribute__((section(".init_array"))) static void (*hook)(void) = prepare_early;
static void on_interrupt(void) { ready = 1; }
__attribute__((used)) static void (*const vectors[])(void) = {on_interrupt};

__attribute__((interrupt, target("general-regs-only"))) void on_timer(void *frame) {
    for (unsigned i = 0; i != 1; i += 2) {} // not ends
}

int main(void) {
    int mode = getchar();
    if (mode == 1) for (int i = 0; i < 10; i += step) {} // not hangs
    if (mode == 2) for (int i = 0; i < 10; i += early) {} // not hangs
    if (mode == 3) while (!ready) __asm__ volatile("hlt" ::: "memory"); // not hangs
    if (mode == 4) for (int i = 0; i < 10; i += untouched) {} // hangs
}
