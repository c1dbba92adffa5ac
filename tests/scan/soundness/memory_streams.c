// A stream that leads to the program's own memory.
#include <stdio.h>

void flushes(void) {
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    size = 0;
    fputs("abc", stream);
    fflush(stream);
    while (size); // not ends
}

void closes(void) {
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    fputs("abc", stream);
    size = 0;
    fclose(stream);
    while (size); // not ends
}
