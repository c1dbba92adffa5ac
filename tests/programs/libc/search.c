//= TRUE -D STEP=1
//: strchr(at, '/')
//: strchr is as in C and POSIX
//= FALSE -D STEP=0
//= TRUE -D STEP=1 -D strchr=__builtin_strchr
#include <string.h>
int main(void) {
  char path[40];
  path[39] = 0;
  for (const char *at = path; (at = strchr(at, '/'));) at += STEP;
}
