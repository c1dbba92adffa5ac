// What a store may change, and the conditions that say it does not.
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct sink { unsigned char *out; unsigned left, total; };
struct node { struct node *next; int key; };

void other_member(struct sink *s) { while (s->left) { s->left--; s->total++; } } // ends
void bytes(struct sink *s) { while (s->left) { s->left--; *s->out++ = 0; } } // ends-if separate
void same_type(unsigned *left, unsigned *out) { while (*left) { --*left; *out = 5; } } // ends-if separate

void own_buffer(struct sink *s) {
    unsigned char buffer[8];
    while (s->left) { buffer[s->left % 8] = 1; s->left--; } // ends
}

void through_alias(void) {
    int i = 0, *alias = &i;
    while (i < 10) { i++; *alias = 0; } // unproved
}

void through_union(void) {
    union { uint32_t word; uint8_t bytes[4]; } u = {0};
    while (u.word < 10) { u.word++; u.bytes[0] = 0; } // unproved
}

void cleared(void) {
    struct sink s = {0};
    while (s.total < 10) { s.total++; memset(&s, 0, sizeof s); } // unproved
}

size_t length(const char *s) { size_t n = 0; while (s[n]) n++; return n; } // ends-if in-bounds
void between(char *p, char *end) { while (p < end) *p++ = 0; } // ends
int count(const struct node *n) { int c = 0; for (; n; n = n->next) c++; return c; } // ends-if acyclic
void stays(const struct node *n) { while (n) if (n->key) n = n->next; } // unproved

void ring(void) {
    struct node a, *n = &a;
    a.next = &a;
    while (n) n = n->next; // unproved
}

void release(struct node *);

void remove_keys(struct node **link, int key) {
    while (*link) { // ends-if acyclic separate
        struct node *n = *link;
        if (n->key == key) { *link = n->next; release(n); } else link = &n->next;
    }
}

void puts_back(struct node **link) {
    while (*link) { // unproved
        struct node *n = *link;
        *link = n->next;
        *link = n;
    }
}

struct word { unsigned char length, is_last; };

void copies(const struct word *words) {
    for (struct word w = {0}; !w.is_last;) w = *words++; // ends-if in-bounds
}
