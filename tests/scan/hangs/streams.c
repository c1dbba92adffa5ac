// Loops that miss the end of their file.
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

void skip_line(FILE *in) {
    while (fgetc(in) != '\n') {} // hangs
}

void skip_line_checked(FILE *in) {
    int c;
    do c = fgetc(in); // not hangs
    while (c != '\n' && c != EOF);
}

int read_quoted(FILE *in, char *text) {
    int length = 0, c;
    if (getc(in) != '"') return -1;
    while ((c = getc(in)) != '"') // hangs
        if (length < 63) text[length++] = c;
    text[length] = 0;
    return length;
}

long read_all(int descriptor, char *to, size_t size) {
    size_t done = 0;
    while (done < size) { // hangs
        long count = read(descriptor, to + done, size - done);
        if (count < 0) return -1;
        done += count;
    }
    return done;
}

static int skip_comments(FILE *in) {
    int c = getc(in);
    while (c == '#') { // not hangs
        while (c != '\n' && c != '\r') c = getc(in); // hangs
        c = getc(in);
    }
    return c;
}

int read_width(const char *path) {
    char magic[3];
    FILE *in = fopen(path, "rb");
    if (!in) return -1;
    int is_image = fread(magic, 1, 3, in) == 3 && magic[0] == 'P' && magic[1] == '6' && isspace(magic[2]);
    int width = is_image ? skip_comments(in) - '0' : -1;
    fclose(in);
    return width;
}

int skip_header(FILE *in) {
    char line[80] = "";
    int lines = 0;
    while (strncmp(line, "end", 3) != 0) { // hangs
        fgets(line, sizeof line, in);
        lines++;
    }
    return lines;
}

unsigned count_characters(void) {
    unsigned count = 0;
    unsigned char c;
    while ((c = getchar()) != EOF) count++; // hangs
    return count;
}

int find_marker(FILE *in) {
    unsigned char block[16];
    for (;;) { // hangs
        size_t count = fread(block, 1, sizeof block, in);
        if (ferror(in)) return -1;
        if (memchr(block, 0xff, count)) return 0;
    }
}

int skip_member(FILE *archive) {
    unsigned char block[512];
    if (fread(block, 1, 512, archive) != 512 || memcmp(block + 257, "ustar", 5)) return -1;
    size_t left = block[124] << 8 | block[125];
    while (left > 0) left -= fread(block, 1, left > 512 ? 512 : left, archive); // hangs
    return 0;
}
