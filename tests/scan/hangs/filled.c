// A program that fills a buffer with arbitrary bytes, and then parses it.
#include <stddef.h>
#include <stdint.h>
#include <string.h>

extern unsigned char __VERIFIER_nondet_uchar(void);

static uint8_t data[2000];

static unsigned sum(size_t size) {
    unsigned total = 0;
    for (uint8_t i = 0; i < size; i++) total += data[i]; // hangs
    return total;
}

static int find_last(size_t size) {
    uint8_t at = 0;
    while (at + 2u <= size && data[at] != 0xff) { // hangs: it takes several records to wrap
        if (data[at + 1] < 2 || data[at + 1] > 40) return -1;
        at += data[at + 1];
    }
    return at;
}

static void drop_parents(char *path) {
    char *up;
    while ((up = strstr(path, "/../"))) { // hangs
        char *start = up;
        while (start > path && *--start != '/') {}
        if (start != up) memmove(start, up + 3, strlen(up + 3) + 1);
    }
}

static int read_directory(unsigned at);

static int read_entry(unsigned at) { return data[at] == 0x87 ? read_directory(data[at + 1]) : 0; } // hangs

static int read_directory(unsigned at) {
    int flags = 0;
    if (at > 40) return -1;
    for (int i = 0; i < (data[at] & 7); i++) flags |= read_entry(at + 1 + 2 * i);
    return flags;
}

static int next(size_t *at) { return *at < sizeof data ? data[(*at)++] : -1; }

static void skip_element(size_t at) {
    for (int depth = 1; depth > 0;) { // hangs: only after the whole buffer
        int c = next(&at);
        depth += (c == '<') - (c == '>');
    }
}

int main(void) {
    for (size_t i = 0; i < sizeof data - 1; i++) data[i] = __VERIFIER_nondet_uchar();
    switch (data[1000]) {
    case 1: return sum(300);
    case 2: return find_last(512);
    case 3: drop_parents((char *)data); break;
    case 4: return read_directory(4);
    case 5: skip_element(0);
    }
    return 0;
}
