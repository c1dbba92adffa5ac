// A hang may use the state that the project makes, and no other.
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct reader { const uint8_t *data; size_t size, at; int error; };

void reader_start(struct reader *reader, const uint8_t *data, size_t size) {
    reader->data = data;
    reader->size = size;
    reader->at = 0;
    reader->error = 0;
}

static unsigned peek(struct reader *reader, size_t ahead) {
    if (reader->at + ahead < reader->size) return reader->data[reader->at + ahead];
    reader->error = 1;
    return 0;
}

int reader_find(struct reader *reader, unsigned tag) {
    while (peek(reader, 0) != tag && !reader->error) reader->at += peek(reader, 1); // hangs
    return !reader->error;
}

struct lexer { const char *text; int depth; };

struct lexer *lexer_new(const char *text) {
    struct lexer *lexer = calloc(1, sizeof *lexer);
    if (lexer) lexer->text = text;
    return lexer;
}

void lexer_skip_comment(struct lexer *lexer) {
    while (*lexer->text != '}') // hangs
        if (*lexer->text) lexer->text++;
}

struct image { unsigned stride, rows; };

int image_read_header(struct image *image, const uint8_t *header) {
    image->stride = header[0];
    image->rows = header[1];
    return image->rows > 200 ? -1 : 0;
}

unsigned image_first_column(const struct image *image, const uint8_t *pixels, size_t size) {
    unsigned sum = 0;
    for (size_t at = 0; at < size; at += image->stride) sum += pixels[at]; // hangs
    return sum;
}

struct sound { unsigned frame; };

int sound_read_header(struct sound *sound, const uint8_t *header) {
    sound->frame = header[0];
    if (sound->frame == 0) return 0;
    return 1;
}

unsigned sound_peak(const struct sound *sound, const uint8_t *samples, size_t size) {
    unsigned peak = 0;
    for (size_t at = 0; at < size; at += sound->frame) peak |= samples[at]; // not hangs
    return peak;
}

struct cipher { size_t block; unsigned key; };

void cipher_clear(struct cipher *cipher) { memset(cipher, 0, sizeof *cipher); }
void cipher_start(struct cipher *cipher, size_t block) { cipher->block = block; }

int cipher_has_zero(struct cipher *cipher, const uint8_t *data, size_t size) {
    for (size_t at = 0; at < size; at += cipher->block) // not hangs
        if (data[at] == 0) return 1;
    return 0;
}

struct ring { uint8_t bytes[16]; unsigned head, tail; };

void ring_put(struct ring *ring, uint8_t byte) {
    ring->bytes[ring->head] = byte;
    ring->head = (ring->head + 1) % 16;
}

unsigned ring_drain(struct ring *ring) {
    unsigned sum = 0;
    for (; ring->tail != ring->head; ring->tail = (ring->tail + 1) % 16) sum += ring->bytes[ring->tail]; // not hangs
    return sum;
}

struct vector { uint32_t room; };

void vector_reserve(struct vector *vector, uint16_t count) {
    while (vector->room < count) vector->room *= 2; // not hangs
}

static size_t chunk;

void choose_chunk(int is_large) { chunk = is_large ? 4096 : 512; }

unsigned count_chunks(size_t size) {
    unsigned count = 0;
    for (; size >= chunk; size -= chunk) count++; // not hangs
    return count;
}

// The project's own calls keep the step above 0, and the size below 256.
unsigned sum_every(const uint8_t *data, size_t size, size_t step) {
    unsigned sum = 0;
    for (uint8_t at = 0; at < size; at += step) sum += data[at]; // not hangs
    return sum;
}

unsigned sum_short(const uint8_t *data, size_t size) { return size < 200 ? sum_every(data, size, 2) : 0; }

// The project's own call checks the bytes first, but another caller need not.
int count_items(const uint8_t *data, size_t size) {
    int count = 0;
    for (size_t at = 0; at < size; at += data[at]) count++; // hangs
    return count;
}

int count_valid_items(const uint8_t *data, size_t size) { return memchr(data, 0, size) ? -1 : count_items(data, size); }
