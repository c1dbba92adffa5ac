// Functions that are reached through pointers.
#include <stddef.h>
#include <stdint.h>

static int read_nothing(const uint8_t *body, size_t size) { return 0; }

static int read_routes(const uint8_t *body, size_t size) {
    while (size > 0) { // hangs
        size_t length = (body[0] + 7) / 8;
        if (length > size) return -1;
        body += length;
        size -= length;
    }
    return 0;
}

static int (*const handlers[])(const uint8_t *, size_t) = {read_nothing, read_nothing, read_routes};

int dispatch(const uint8_t *message, size_t size) {
    if (size < 2 || message[0] >= 3) return -1;
    return handlers[message[0]](message + 1, size - 1);
}

static int probe(const uint8_t *data, size_t size) {
    size_t at = 0;
    while (at < size && data[at] != 0xff) at += data[at] & 0x7f; // hangs
    return at < size;
}

extern void add_format(int (*probe)(const uint8_t *, size_t));

void add_formats(void) { add_format(probe); }
