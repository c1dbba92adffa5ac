// A function without a body that neither gets nor gives a pointer leaves the arguments alone.
//= TRUE --reach --entry waits
//~ outside the program
#include <assert.h>
int poll(int);

void waits(int *given) {
    *given = 0;
    poll(1);
    assert(*given == 0);
}
