#include <signal.h>
#include <unistd.h>

int main(int count, char **words) {
    if (count == 1) for (int i = 0; i < 1;) raise(SIGKILL); // not hangs
    alarm(1);
    for (int i = 0; i < 1;) {} // not hangs
}
