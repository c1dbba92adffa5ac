// The field spans 17 bytes, and the loop leaves the program to be run.
//= FALSE --reach --integers wrap
#include <assert.h>
union {
    struct __attribute__((packed)) { unsigned low : 4; unsigned __int128 wide : 127; } fields;
    unsigned char bytes[17];
} both;

int main(void) {
    unsigned hash = 1;
    for (int i = 0; i < 20000; i++) hash = hash * hash + i;
    both.bytes[16] = 255;
    if (hash != 5) assert(both.fields.wide >> 124 == 0);
}
