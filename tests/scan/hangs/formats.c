// Hangs that lie behind the checks of a format.
#include <ctype.h>
#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct input { const uint8_t *at, *end; bool has_failed; };

static uint8_t get8(struct input *in) {
    if (in->at < in->end) return *in->at++;
    in->has_failed = true;
    return 0;
}

static unsigned get16(struct input *in) {
    unsigned high = get8(in);
    return high << 8 | get8(in);
}

static uint32_t get32(struct input *in) {
    uint32_t high = get16(in);
    return high << 16 | get16(in);
}

static void skip(struct input *in, size_t count) {
    in->at += count < (size_t)(in->end - in->at) ? count : (size_t)(in->end - in->at);
}

static int find_frame(struct input *in) {
    unsigned marker = get16(in);
    while (marker != 0xffc0) { // hangs
        if (marker >= 0xffe0) skip(in, get16(in));
        marker = get16(in);
    }
    return get16(in);
}

int picture_height(const uint8_t *file, size_t size) {
    struct input in = {file, file + size, false};
    if (get16(&in) != 0xffd8 || get16(&in) != 0xffe0) return -1;
    if (get16(&in) != 16 || get32(&in) != 0x4a464946 || get8(&in) != 0) return -1;
    skip(&in, 9);
    return in.has_failed ? -1 : find_frame(&in);
}

static int read_children(struct input *in, const uint8_t *end) {
    int tracks = 0;
    while (end - in->at >= 8) { // hangs
        const uint8_t *start = in->at;
        uint32_t size = get32(in), name = get32(in);
        if (size == 1) size = (get32(in), get32(in));
        else if (size < 8) return -1;
        if (in->has_failed || size > (size_t)(end - start)) return -1;
        tracks += name == 0x7472616b;
        in->at = start + size;
    }
    return tracks;
}

int count_tracks(const uint8_t *file, size_t size) {
    static const uint8_t signature[12] = {0, 0, 0, 12, 'f', 't', 'y', 'p', 'i', 's', 'o', 'm'};
    if (size < 20 || memcmp(file, signature, sizeof signature)) return -1;
    struct input in = {file + 12, file + size, false};
    while (!in.has_failed) { // not hangs
        uint32_t length = get32(&in), name = get32(&in);
        if (length < 8 || length - 8 > (size_t)(in.end - in.at)) return -1;
        if (name == 0x6d6f6f76) return read_children(&in, in.at + length - 8);
        skip(&in, length - 8);
    }
    return -1;
}

enum state { KEY, EQUALS, VALUE, QUOTED, ESCAPE };

int count_settings(const char *text, size_t size) {
    enum state state = KEY;
    int count = 0;
    size_t at = 0;
    while (at < size) { // hangs
        char c = text[at];
        switch (state) {
        case KEY:
            if (isalnum((unsigned char)c)) at++;
            else state = EQUALS;
            break;
        case EQUALS:
            if (c != '=') return -1;
            at++, state = VALUE;
            break;
        case VALUE:
            state = c == '"' ? QUOTED : c == ';' ? KEY : VALUE;
            count += c == ';';
            at++;
            break;
        case QUOTED:
            if (c == '\\' && at + 1 < size && text[at + 1] == 'u') state = ESCAPE;
            else state = c == '"' ? VALUE : QUOTED, at++;
            break;
        case ESCAPE:
            if (size - at >= 6) at += 6;
            state = QUOTED;
        }
    }
    return count;
}

long unpack(const uint8_t *from, size_t size, uint8_t *to, size_t room) {
    size_t read = 0, written = 0;
    while (written < room) { // hangs
        unsigned count = read < size ? from[read++] : 0;
        uint8_t value = read < size ? from[read++] : 0;
        if (count > room - written) return -1;
        memset(to + written, value, count);
        written += count;
    }
    return written;
}

static int sequence_length(unsigned char first) {
    return first < 0x80 ? 1 : first < 0xc0 ? 0 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
}

size_t label_width(const char *request) {
    if (strncasecmp(request, "label: ", 7) != 0) return 0;
    char *copy = strdup(request + 7);
    size_t width = 0, length = strlen(copy);
    for (size_t at = 0; at < length; at += sequence_length(copy[at])) width++; // hangs
    free(copy);
    return width;
}

struct chunk { char name[4]; uint32_t size; };

int find_samples(FILE *file) {
    char header[12];
    struct chunk chunk = {"", 0};
    if (fread(header, 1, 12, file) != 12 || memcmp(header, "RIFF", 4) || memcmp(header + 8, "WAVE", 4)) return -1;
    while (memcmp(chunk.name, "data", 4)) { // hangs
        fseek(file, chunk.size, SEEK_CUR);
        fread(&chunk, sizeof chunk, 1, file);
    }
    return 0;
}

int read_table(FILE *file) {
    uint8_t header[4];
    if (fread(header, sizeof header, 1, file) != 1 || header[0] != 'T') return -1;
    size_t size = header[2] | header[3] << 8;
    uint8_t *table = malloc(size + 1);
    if (!table || fread(table, 1, size, file) != size) return free(table), -1;
    int rows = 0;
    for (size_t at = 0; at + 3 < size; rows++) at += table[at] == 2 ? table[at + 3] : 4; // hangs
    free(table);
    return rows;
}

static uint8_t checksum(const uint8_t *data, size_t size) {
    uint8_t sum = 0;
    while (size--) sum += *data++; // not hangs
    return sum;
}

int read_advert(const uint8_t *frame, size_t size) {
    if (size < 8 || size > 40 || frame[0] != 0xaa || checksum(frame, size) != 0) return -1;
    int flags = 0;
    for (size_t at = 4; at + 2 < size;) { // hangs
        if (frame[at] == 1) flags = frame[at + 2];
        if (frame[at] == 0x16 && frame[at + 1] < 3) continue;
        at += 2 + frame[at + 1];
    }
    return flags;
}

struct bits { const uint8_t *data; size_t size, position; };

static int bit(struct bits *bits) {
    if (bits->position >= 8 * bits->size) return 0;
    size_t at = bits->position++;
    return bits->data[at >> 3] >> (7 - (at & 7)) & 1;
}

static unsigned golomb(struct bits *bits) {
    unsigned zeros = 0;
    while (!bit(bits)) zeros++; // hangs
    return zeros;
}

int read_profile(const uint8_t *unit, size_t size) {
    if (size < 5 || (unit[0] & 31) != 7) return -1;
    struct bits bits = {unit, size, 32};
    return golomb(&bits);
}

int expand(char *out, size_t room, const char *pattern) {
    size_t used = 0;
    const char *at = pattern;
    while (*at && used + 1 < room) { // hangs
        if (at[0] == '$' && at[1] == '{') {
            const char *close = strchr(at, '}');
            if (close) at = close + 1;
        } else {
            out[used++] = *at++;
        }
    }
    out[used] = 0;
    return used;
}

int next_header(const uint8_t *packet, uint32_t size) {
    if (size < 40 || packet[0] >> 4 != 6) return -1;
    uint8_t next = packet[6];
    for (uint32_t at = 40; next == 0 || next == 43 || next == 60;) { // hangs
        if (at + 2 > size) return -1;
        uint8_t length = (packet[at + 1] + 1) * 8;
        next = packet[at];
        at += length;
    }
    return next;
}

int skip_fields(const int8_t *message, int size) {
    int fields = 0;
    for (int at = 0; at >= 0 && at + 1 < size; at += 2 + message[at + 1]) fields ^= 1; // hangs
    return fields;
}

unsigned wrap_lines(const char *text, unsigned width) {
    unsigned lines = 0;
    for (size_t left = strlen(text); left > width; lines++) { // hangs
        unsigned cut = width;
        while (cut > 0 && text[cut] != ' ') cut--; // not hangs
        text += cut;
        left -= cut;
    }
    return lines;
}

struct node { uint16_t left, right; uint8_t symbol; };

int leftmost(const struct node *tree, size_t count) {
    size_t at = 0;
    while (at < count && tree[at].left != 0) at = tree[at].left; // hangs
    return at < count ? tree[at].symbol : -1;
}

int sum_rows(const uint8_t *image, size_t size) {
    if (size < 4) return -1;
    unsigned width = image[0] | image[1] << 8, height = image[2], sum = 0;
    if (width * height > size - 4) return -1;
    for (unsigned y = 0; y < height; y++) // not hangs
        for (uint8_t x = 0; x < width; x++) sum += image[4 + y * width + x]; // hangs
    return sum & 255;
}

int count_words16(const uint8_t *data, uint16_t size) {
    int count = 0;
    for (uint16_t at = 0; at < size; at += 2) count += data[at] != 0; // hangs
    return count;
}

int read_magic_line(FILE *file) {
    int value, count = 0;
    while (!feof(file)) { // hangs
        value = fgetc(file);
        if (value == '%') ungetc(value, file);
        else count++;
    }
    return count;
}
