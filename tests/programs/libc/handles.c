// No counterexample needs a descriptor, a buffer or a file other than the library gives.
//= UNKNOWN --reach --entry closes_twice --timeout 5
//= UNKNOWN --reach --entry opens_again --timeout 5
//= UNKNOWN --reach --entry keeps_a_buffer --timeout 5
//= UNKNOWN --reach --entry reads_the_last_round --timeout 5
#include <assert.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void closes_twice(void) {
    int descriptor = open("a", O_RDONLY);
    close(descriptor);
    assert(close(descriptor) != 0);
}

void opens_again(void) {
    int first = open("a", O_RDONLY);
    close(first);
    assert(open("a", O_RDONLY) == first);
}

void keeps_a_buffer(void) {
    size_t room = 8;
    char *line = malloc(room);
    if (getline(&line, &room, stdin) == 2) assert(room == 8);
}

void reads_the_last_round(void) {
    for (int round = 0; round < 2; round++) {
        FILE *file = fopen("a", round ? "r" : "w");
        if (round) assert(fgetc(file) != 'y');
        else fputc('x', file);
        fclose(file);
    }
}
