// A cast that the function shows lets a store change a cell of another type. Each case has types of
// its own, since casts are noted for the whole project.
#include <stdint.h>

struct counter { int count; };
void of_a_member(struct counter *s, struct counter *same) {
    short *low = (short *)&same->count;
    while (s->count < 10) { s->count++; *low = 0; } // not ends
}

struct a1 { int count; }; struct b1 { int other; };
void through_an_integer(struct a1 *s) {
    struct b1 *view = (struct b1 *)(uintptr_t)s;
    while (s->count < 10) { s->count++; view->other = 0; } // not ends
}

struct a2 { int count; }; struct b2 { int other; }; struct c2 { int third; };
void through_a_third_type(struct a2 *s) {
    struct b2 *step = (struct b2 *)s;
    struct c2 *view = (struct c2 *)step;
    while (s->count < 10) { s->count++; view->third = 0; } // not ends
}

struct a3 { int count; }; struct b3 { int other; };
void from_one_pointer(void *object) {
    struct a3 *s = object;
    struct b3 *view = object;
    while (s->count < 10) { s->count++; view->other = 0; } // not ends
}

struct b4 { int other; };
void into_an_array(long long *counts) {
    struct b4 *view = (struct b4 *)((char *)counts + 16);
    while (counts[2] < 10) { counts[2]++; view->other = 0; } // not ends
}

struct a5 { int first, second, count; }; struct b5 { int other; };
void at_any_offset(struct a5 *s, int offset) {
    struct b5 *view = (struct b5 *)((char *)s + offset);
    while (s->count < 10) { s->count++; view->other = 0; } // not ends
}

struct a6 { int count, total, size; };
void to_the_next_record(struct a6 *s) {
    struct a6 *next = (struct a6 *)((char *)s + s->size);
    while (s->count < 10) { s->count++; next->total = 0; } // ends
}
