//= TRUE --reach
//= FALSE --reach -D BUG
#include <stdarg.h>
struct pair { int a, b; };
union either { int number; char *text; };
struct { int count; char rest[]; } tail = {2, "ab"};
int real(void) { return 7; }
int other(void) __attribute__((alias("real")));

long sum(int count, ...) {
    va_list list, copy;
    va_start(list, count);
    va_copy(copy, list);
    long total = va_arg(copy, int) - va_arg(list, int);
    total += va_arg(list, struct pair).b;
    return total + *va_arg(list, int *);
}

int main(void) {
    int x = __VERIFIER_nondet_short(), total = 0;
    void add(int more) { total += more; }
    static void *const next[] = {&&even, &&odd};
    goto *next[x & 1];
even:
    add(1);
odd:
    add(((union either)x).number);
#ifdef BUG
    if (x == 6 && total == 7) reach_error();
#endif
    if (sum(3, 'a', (struct pair){1, total}, &x) != 2 * x + !(x & 1)) reach_error();
    if (tail.rest[1] != 'b' || other() != 7) reach_error();
}
