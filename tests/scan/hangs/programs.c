// A program that reads its input before it parses it.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static uint8_t buffer[4096];
static size_t size, position;
static int is_verbose;

static int next(void) { return position < size ? buffer[position++] : -1; }

static void skip_string(void) {
    while (next() != 0) {} // hangs
}

static int walk_blocks(void) {
    while (position + 4 <= size) { // hangs
        unsigned length = buffer[position + 2] | buffer[position + 3] << 8;
        if (is_verbose) printf("block %d\n", buffer[position]);
        if (buffer[position] == 0x3b) return 0;
        position += length;
    }
    return 1;
}

int main(int argc, char **argv) {
    if (argc < 2) return fprintf(stderr, "usage: %s FILE\n", argv[0]), 2;
    is_verbose = argc > 2;
    FILE *file = fopen(argv[1], "rb");
    if (!file) return perror(argv[1]), 1;
    size = fread(buffer, 1, sizeof buffer, file);
    fclose(file);
    if (size < 10 || next() != 0x1f || next() != 0x8b || next() != 8) return 1;
    int flags = next();
    position += 6;
    if (flags & 8) skip_string();
    return walk_blocks();
}
