//= UNKNOWN --reach --timeout 5 -D PIPE
//: what the program may have written
//= UNKNOWN --reach --timeout 5 -D NAMED
//: what the program may have written
//= UNKNOWN --reach --timeout 5
//: what the program may have written
#include <stdio.h>
#include <unistd.h>
int main(void) {
#ifdef PIPE
    int ends[2];
    char byte;
    if (pipe(ends) || write(ends[1], "a", 1) != 1) return 0;
    if (read(ends[0], &byte, 1) == 1 && byte != 'a') reach_error();
#else
#ifdef NAMED
    FILE *stderr_log = fopen("log", "w");
    fputc('a', stderr_log);
    fclose(stderr_log);
#else
    freopen("log", "w", stdout);
    putchar('a');
    fflush(stdout);
#endif
    FILE *log = fopen("log", "r");
    if (log && fgetc(log) == 'b') reach_error();
#endif
}
