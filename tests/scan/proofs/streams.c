// Streams are finite, unless the loop goes back in them.
#include <stdio.h>
#include <unistd.h>

void blocks(int fd, char *to) { while (read(fd, to, 10) > 0) {} } // ends
void characters(FILE *f, char *to) { for (int c; (c = getc(f)) != EOF;) *to++ = c; } // ends
void lines(FILE *f, char *line) { while (fgets(line, 100, f)) puts(line); } // ends

static void skip(FILE *f, int depth) { if (depth > 0 && getc(f) == '(') skip(f, depth - 1); } // ends
void nested(FILE *f) { while (getc(f) != EOF) skip(f, 9); } // ends

static void back(FILE *f, int depth) { if (depth > 0) back(f, depth - 1); else rewind(f); } // ends
void rewinds(FILE *f) { while (getc(f) != EOF) back(f, 9); } // unproved
void gives_back(FILE *f) { for (int c; (c = getc(f)) != EOF;) ungetc(c, f); } // unproved
