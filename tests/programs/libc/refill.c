// Each of these loops may hang, but only by what no counterexample may need.
//= UNKNOWN --timeout 2 -D 'STEP=rewind(f)'
//= UNKNOWN --timeout 2 -D 'STEP=f = next_file()'
//= UNKNOWN --timeout 2 -D 'STEP=ungetc(1, f), ungetc(2, f)'
#include <stdio.h>
FILE *next_file(void);
int main(void) {
  FILE *f = stdin;
  while (fgetc(f) != EOF) STEP;
}
