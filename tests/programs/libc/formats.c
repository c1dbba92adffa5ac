// Output that writes to the program's memory.
//= UNKNOWN -D 'ACT=printf("ab%1$n", &n)'
//: %n in a format
//= UNKNOWN -D 'ACT=snprintf(text, 9, "ab%n", &n)'
//: %n in a format
//= UNKNOWN -D 'ACT=say("ab%n", &n)'
//: %n in a format
//= UNKNOWN -D 'ACT=printf(format, &n)'
//= UNKNOWN -D 'ACT=(&printf)("ab%n", &n)'
//= UNKNOWN -D 'ACT=open_memstream(&buffer, &size)'
//: the function open_memstream
//= TRUE -D 'ACT=printf("%%n %p", &n)'
//= TRUE -D 'ACT=printf(format, text, (const int *)&n)'
#include <stdarg.h>
#include <stdio.h>
char text[9], *buffer, format[] = "ab%n";
size_t size;

static void say(const char *format, ...) {
  va_list list;
  va_start(list, format);
  vprintf(format, list);
  va_end(list);
}

int main(void) {
  int n = 0;
  ACT;
  while (n) {}
}
