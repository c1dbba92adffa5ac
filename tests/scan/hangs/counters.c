// Counters that are too narrow, and sums that wrap.
#include <stddef.h>
#include <stdint.h>

unsigned sum_bytes(const uint8_t *data, size_t size) {
    unsigned sum = 0;
    for (uint8_t i = 0; i < size; i++) sum += data[i]; // hangs
    return sum;
}

unsigned sum_few_bytes(const uint8_t *data, size_t size) {
    unsigned sum = 0;
    if (size > 255) return 0;
    for (uint8_t i = 0; i < size; i++) sum += data[i]; // not hangs
    return sum;
}

void invert(uint8_t *pixels, uint32_t count) {
    for (uint16_t i = 0; i < count; i++) pixels[i] = ~pixels[i]; // hangs
}

int has_space(const char *text) {
    for (uint16_t i = 0; text[i]; i++) // hangs
        if (text[i] == ' ') return 1;
    return 0;
}

unsigned sum_many_words(const uint16_t *words, size_t count) {
    unsigned sum = 0;
    for (unsigned i = 0; i < count; i++) sum += words[i]; // hangs
    return sum;
}

unsigned sum_entries(const uint8_t *table, size_t size) {
    if (size < 2) return 0;
    unsigned count = table[0] << 8 | table[1], sum = 0;
    if (count > size - 2) return 0;
    for (uint8_t i = 0; i < count; i++) sum += table[2 + i]; // hangs
    return sum;
}

unsigned hash_range(uint32_t first, uint32_t last) {
    unsigned hash = 0;
    for (uint32_t code = first; code <= last; code++) hash = hash * 31 + code; // hangs
    return hash;
}

int count_pages(uint64_t size) {
    int pages = 0;
    for (uint64_t at = 0; at < size; at += 4096) pages ^= 1; // hangs
    return pages;
}

unsigned count_pairs(unsigned size) {
    unsigned pairs = 0;
    for (unsigned at = 0; at != size; at += 2) pairs++; // hangs
    return pairs;
}

unsigned count_blocks(size_t left) {
    unsigned blocks = 0;
    for (; left > 0; left -= 16) blocks++; // hangs
    return blocks;
}

size_t capacity_for(size_t wanted) {
    size_t capacity = 16;
    while (capacity < wanted) capacity *= 2; // hangs
    return capacity;
}

int count_bits(int value) {
    int bits = 0;
    for (; value; value >>= 1) bits += value & 1; // hangs
    return bits;
}

unsigned count_down(unsigned from) {
    unsigned sum = 0;
    for (unsigned i = from; i >= 0; i--) sum += i; // hangs
    return sum;
}

int skip_sections(const uint8_t *data, uint16_t size) {
    uint16_t at = 0;
    while (at + 4 <= size) { // hangs
        if (data[at] == 0xff) return at;
        at += 4 + (data[at + 2] << 8 | data[at + 3]);
    }
    return -1;
}

static uint64_t le64(const uint8_t *p) {
    uint64_t value = 0;
    for (int i = 7; i >= 0; i--) value = value << 8 | p[i]; // not hangs
    return value;
}

int count_objects(const uint8_t *file, uint64_t size) {
    int count = 0;
    for (uint64_t at = 0; size >= 12 && at <= size - 12; count++) { // hangs
        uint64_t next = at + 12 + le64(file + at + 4);
        if (next > size) return -1;
        at = next;
    }
    return count;
}

// Only an overflow, which is undefined, would keep it going.
int triangle(int last) {
    int odd = 0;
    for (int i = 0; i <= last; i++) odd ^= i & 1; // not hangs
    return odd;
}

uint32_t bisect(uint32_t low, uint32_t high, uint32_t key) {
    while (low < high) { // hangs
        uint32_t middle = low + (high - low) / 2;
        if (middle <= key) low = middle;
        else high = middle;
    }
    return low;
}

int find_end(const uint8_t *data, size_t size) {
    for (uint16_t at = 0; at + 2u <= size; at += data[at + 1]) { // hangs
        if (data[at] == 0xff) return at;
        if (data[at + 1] < 2) return -1;
    }
    return -1;
}
