// What a function without a body does is no ground for a hang.
#include <stddef.h>
#include <stdint.h>

extern int is_ready(void);
extern void pause_briefly(void);
extern void receive(uint8_t *frame);
extern void complain(const char *why);
extern void record(int tag);

struct device { int is_busy; };

void wait_until_ready(void) {
    while (!is_ready()) {} // not hangs
}

void wait_for(struct device *device) {
    while (device->is_busy) pause_briefly(); // not hangs
}

int has_stopped;

void wait_for_stop(void) {
    while (!has_stopped) {} // not hangs
}

void wait_for_register(volatile uint32_t *status) {
    while (!(*status & 1)) {} // not hangs
}

void wait_for_start(uint8_t *frame) {
    do receive(frame); // not hangs
    while (frame[0] != 0x7e);
}

void walk_or_die(const uint8_t *data, size_t size) {
    for (size_t at = 0; at < size; at += data[at]) // not hangs
        if (data[at] == 0) complain("an empty record");
}

void record_tags(const uint8_t *data, size_t size) {
    size_t at = 0;
    while (at + 2 <= size) { // hangs
        record(data[at]);
        at += data[at + 1];
    }
}

int with_unset_step(unsigned size) {
    unsigned step, count = 0;
    if (size > 10) step = 1;
    for (unsigned at = 0; at < size; at += step) count++; // not hangs
    return count;
}

void clear(uint8_t *to, const uint8_t *size) {
    for (unsigned i = 0; i < *size; i++) to[i] = 255; // not hangs
}

void wait_for_thread(const int *is_done) {
    while (!*is_done) pause_briefly(); // not hangs
}

void record_all(const uint8_t *data, size_t size) {
    for (size_t at = 0; at < size;) record(data[at]); // hangs
}
