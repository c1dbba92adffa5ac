//= UNKNOWN --termination
//: whether raise() ends the run
#include <signal.h>
int main(void) {
    raise(SIGKILL);
    for (;;) {}
}
