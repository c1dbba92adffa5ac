//= TRUE
//: each volatile read at tests/programs/reports/assumptions.c:11 gives any value
//~ allocation
//~ debug
//~ inline assembly
volatile int status;
void debug(void);
int main(void) {
    if (0) debug();
    for (int i = 0; i < 3; i++) __asm__ volatile("" ::: "memory");
    return status + status;
}
