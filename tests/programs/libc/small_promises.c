//= UNKNOWN --reach -D ERRNO
//= UNKNOWN --reach -D CONTEXT
//: getcontext
//= TRUE --reach
#include <errno.h>
#include <stdio.h>
#include <strings.h>
#include <ucontext.h>
#include <unistd.h>
int main(void) {
#if defined ERRNO
    errno = 0;
    if (fdopen(1, "a") && errno) reach_error();
#elif defined CONTEXT
    static int passes;
    ucontext_t context;
    getcontext(&context);
    if (passes++) reach_error();
    setcontext(&context);
#else
    char text[2] = "a", copy[2];
    bcopy(text, copy, 2);
    write(1, copy, 1);
    if (!stdin || copy[0] != 'a') reach_error();
#endif
}
