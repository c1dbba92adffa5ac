// Cursors that do not move, and input that leads back.
#include <ctype.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int count_words(const char *text) {
    int words = 0;
    while (*text) { // hangs
        if (*text == '#') continue;
        words += *text++ == ' ';
    }
    return words;
}

long sum_numbers(const char *text) {
    long sum = 0;
    while (*text) { // hangs
        char *end;
        sum ^= strtol(text, &end, 10);
        text = *end == ',' ? end + 1 : end;
    }
    return sum;
}

int count_fields(const char *line) {
    int fields = 0;
    while (*line) { // hangs
        line += strspn(line, " ");
        line += strcspn(line, " \t");
        fields++;
    }
    return fields;
}

int count_matches(const char *text, const char *word) {
    int count = 0;
    while ((text = strstr(text, word))) { // hangs
        text += strlen(word);
        count++;
    }
    return count;
}

static int take_name(const char **cursor, const char *end) {
    const char *start = *cursor;
    while (*cursor < end && isalpha((unsigned char)**cursor)) ++*cursor; // not hangs
    return *cursor - start;
}

int read_attributes(const char **cursor, const char *end) {
    int names = 0;
    while (*cursor < end && **cursor != '>') { // hangs
        if (**cursor == ' ') ++*cursor;
        else names += take_name(cursor, end) > 0;
    }
    return names;
}

struct slice { const uint8_t *data; size_t size, at; };

int skip_padding(struct slice *slice) {
    while (slice->at + 2 <= slice->size) { // hangs
        if (slice->data[slice->at] != 1) return 1;
        slice->at += slice->data[slice->at + 1];
    }
    return 0;
}

struct span { const char *at, *end; };

int skip_escapes(struct span *span) {
    while (span->at < span->end) { // hangs
        if (*span->at == '"') return 1;
        if (*span->at != '\\') span->at++;
        else if (span->end - span->at >= 2) span->at += 2;
    }
    return 0;
}

int count_directories(const uint8_t *file, size_t size) {
    if (size < 8 || file[0] != 'I' || file[1] != 'I' || file[2] != 42) return -1;
    int count = 0;
    for (size_t at = file[4] | file[5] << 8; at != 0; count++) { // hangs
        if (at + 2 > size) return -1;
        size_t link = at + 2 + 12 * file[at];
        if (link + 2 > size) return -1;
        size_t next = file[link] | file[link + 1] << 8;
        if (next == at) return -1;
        at = next;
    }
    return count;
}

unsigned chain_length(const uint16_t *table, unsigned clusters, unsigned first) {
    unsigned length = 0;
    for (unsigned at = first; at >= 2 && at < clusters; at = table[at]) length++; // hangs
    return length;
}

struct entry { const struct entry *next; int is_hidden, weight; };

int total_weight(const struct entry *entry) {
    int total = 0;
    while (entry) { // hangs
        if (entry->is_hidden) continue;
        total |= entry->weight;
        entry = entry->next;
    }
    return total;
}

// Only a cyclic list would keep it going.
int count_entries(const struct entry *entry) {
    int count = 0;
    for (; entry; entry = entry->next) count++; // not hangs
    return count;
}

static int resolve(const uint8_t *table, size_t size, size_t at) { // hangs
    if (at + 2 > size) return -1;
    return table[at] == 0xc0 ? resolve(table, size, table[at + 1]) : table[at];
}

int first_label(const uint8_t *table, size_t size) { return size > 4 && table[0] == 7 ? resolve(table, size, 2) : -1; }

// It would have to read outside its buffer.
int skip_triples(const uint8_t *data, size_t size) {
    int sum = 0;
    for (; size != 0; size -= 4, data += 4) sum ^= data[0]; // not hangs
    return sum;
}

// Each link is checked before it is followed.
int count_tables(const uint8_t *file, size_t size) {
    int count = 0;
    for (size_t at = 8; at + 3 <= size; count ^= 1) { // hangs
        size_t next = file[at + 1] | file[at + 2] << 8;
        if (next < 8 || next >= size || file[next] != 'T') return -1;
        at = next;
    }
    return count;
}
