//= TRUE -D 'STEP=strtol(at, &next, 10); if (next == at) break'
//= FALSE -D 'STEP=strtol(at, &next, 10)'
//= TRUE -D 'STEP=for (next = at + 1; isalnum((unsigned char)*next);) next++'
//= FALSE -D 'STEP=next = at + strspn(at, "ab")'
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
int main(void) {
  char text[40], *next;
  text[39] = 0;
  for (char *at = text; *at; at = next) { STEP; }
}
