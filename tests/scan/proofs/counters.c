// Counters are the machine's: they wrap.
#include <stddef.h>
#include <stdint.h>

int sink;

void up(int n) { for (int i = 0; i < n; i++) sink++; } // ends
void down(unsigned n) { while (n--) sink++; } // ends
void around(uint8_t from, uint8_t to) { for (uint8_t i = from; i != to; i++) sink++; } // ends
void halves(unsigned x) { while (x) x >>= 1; } // ends
void doubles(unsigned x) { while (x) x <<= 1; } // ends
void lowest_bits(unsigned x) { while (x) x &= x - 1; } // ends
void digits(unsigned long x) { do sink++; while (x /= 10); } // ends
void meet(int low, int high) { while (low < high) { low++; high--; } } // ends

void nested(int rows, int columns) {
    for (int i = 0; i < rows; i++) // ends
        for (int j = i; j < columns; j++) sink++; // ends
}

void chunks(size_t left) {
    while (left > 0) { // ends
        size_t step = left < 512 ? left : 512;
        left -= step;
    }
}

int bisect(const int *sorted, unsigned count, int key) {
    unsigned low = 0, high = count;
    while (low < high) { // ends
        unsigned middle = low + (high - low) / 2;
        if (sorted[middle] < key) low = middle + 1; else high = middle;
    }
    return low;
}

void euclid(unsigned a, unsigned b) {
    while (b) { unsigned rest = a % b; a = b; b = rest; } // ends
}

void inclusive(unsigned n) { for (unsigned i = 0; i <= n; i++) sink++; } // not ends
void narrow(unsigned n) { for (uint8_t i = 0; i < n; i++) sink++; } // unproved
void strides(unsigned n) { for (unsigned i = 0; i != n; i += 2) sink++; } // unproved
void sign_stays(int x) { while (x) x >>= 1; } // unproved
void any_step(unsigned n, unsigned step) { for (unsigned i = 0; i < n; i += step) sink++; } // unproved
void never_negative(unsigned n) { for (unsigned i = n; i >= 0; i--) sink++; } // not ends

int stuck_bisect(const int *sorted, unsigned count, int key) {
    unsigned low = 0, high = count;
    while (low < high) { // unproved
        unsigned middle = low + (high - low) / 2;
        if (sorted[middle] < key) low = middle; else high = middle;
    }
    return low;
}
