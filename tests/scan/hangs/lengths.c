// Records whose length may be zero.
#include <arpa/inet.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

static unsigned be16(const uint8_t *p) { return p[0] << 8 | p[1]; }
static uint32_t be32(const uint8_t *p) { return (uint32_t)be16(p) << 16 | be16(p + 2); }

int count_records(const uint8_t *data, size_t size) {
    int count = 0;
    for (size_t at = 0; at + 2 <= size; at += data[at + 1]) count++; // hangs
    return count;
}

int count_records_checked(const uint8_t *data, size_t size) {
    int count = 0;
    for (size_t at = 0; at + 2 <= size; at += data[at + 1]) { // not hangs
        if (data[at + 1] < 2) return -1;
        count++;
    }
    return count;
}

int find_option(const uint8_t *at, const uint8_t *end, int wanted) {
    while (end - at >= 2) { // hangs
        if (at[0] == wanted) return at[1];
        if (at[1] > end - at) return -1;
        at += at[1];
    }
    return -1;
}

struct attribute { uint16_t type, length; };

int has_address(const char *message, int left) {
    while (left >= (int)sizeof(struct attribute)) { // hangs
        const struct attribute *own = (const struct attribute *)message;
        int step = (ntohs(own->length) + 3) & ~3;
        if (step > left) break;
        if (ntohs(own->type) == 1) return 1;
        message += step;
        left -= step;
    }
    return 0;
}

struct box { uint32_t size; char name[4]; };

long find_movie(const void *file, size_t size) {
    size_t at = 0;
    while (size - at >= sizeof(struct box)) { // hangs
        struct box box;
        memcpy(&box, (const char *)file + at, sizeof box);
        if (!memcmp(box.name, "moov", 4)) return at;
        if (ntohl(box.size) > size - at) return -1;
        at += ntohl(box.size);
    }
    return -1;
}

// The types are kept while there is room.
int list_types(const uint8_t *data, size_t size, uint8_t types[16]) {
    int count = 0;
    while (size >= 4) { // hangs
        unsigned length = be16(data + 2);
        if (length > size) return -1;
        if (count < 16) types[count++] = data[0];
        data += length;
        size -= length;
    }
    return count;
}

int copy_values(const uint8_t *data, size_t size) {
    uint8_t value[256];
    int sum = 0;
    while (size >= 2) { // hangs
        size_t length = data[1];
        if (length > size) return -1;
        memcpy(value, data, length);
        sum ^= data[0];
        data += length;
        size -= length;
    }
    return sum;
}

// One opcode has been left out of the table.
static const uint8_t widths[16] = {1, 1, 2, 2, 3, 1, 1, 5, 1, 2, 1, 0, 1, 1, 3, 1};

unsigned count_instructions(const uint8_t *code, size_t size) {
    unsigned count = 0;
    for (size_t at = 0; at < size; at += widths[code[at] >> 4]) count++; // hangs
    return count;
}

static int walk_extensions(const uint8_t *at, size_t left) {
    while (left >= 4) { // hangs
        size_t length = be16(at + 2);
        switch (be16(at)) {
        case 0: return 0;
        case 10: length = 8; break;
        case 43: if (length < 6) return -1; break;
        case 0x3374: length *= 4; break;
        default: length += 4;
        }
        if (length > left) return -1;
        at += length;
        left -= length;
    }
    return 0;
}

static int check_header(const uint8_t *packet, size_t size) {
    if (size < 16 || memcmp(packet, "HELO", 4) != 0) return -1;
    if (packet[4] != 3 || (packet[5] & 0x81) != 0x80) return -1;
    return be32(packet + 8) == size ? 0 : -1;
}

int read_hello(const uint8_t *packet, size_t size) {
    if (check_header(packet, size) < 0) return -1;
    size_t name = packet[12];
    if (name == 0 || 13 + name > size) return -1;
    return walk_extensions(packet + 13 + name, size - 13 - name);
}

void each_descriptor(const uint8_t *data, int size, void (*visit)(int type, const uint8_t *body)) {
    while (size >= 2 && data[0] <= size) { // hangs
        visit(data[1], data + 2);
        size -= data[0];
        data += data[0];
    }
}

static unsigned varint(const uint8_t **cursor, const uint8_t *end) {
    unsigned value = 0;
    for (int shift = 0; *cursor < end && shift < 28; shift += 7) { // not hangs
        uint8_t byte = *(*cursor)++;
        value |= (byte & 127u) << shift;
        if (byte < 128) break;
    }
    return value;
}

int count_frames(const uint8_t *data, size_t size) {
    const uint8_t *end = data + size;
    int frames = 0;
    while (data < end) { // hangs
        const uint8_t *body = data;
        unsigned length = varint(&body, end);
        if (length > end - data) return -1;
        data += length;
        frames++;
    }
    return frames;
}

int count_names(const uint8_t *data, size_t size) {
    char name[256];
    int count = 0;
    while (size >= 2 && data[1] <= size) { // hangs
        size_t length = data[1];
        memcpy(name, data, length);
        name[length] = 0;
        count ^= name[0] == '*';
        data += length;
        size -= length;
    }
    return count;
}
