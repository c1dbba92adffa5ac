// Without a system header, the name may stand for a function of the program's.
//= UNKNOWN --reach --timeout 2
//= TRUE --reach -D SYSTEM
#ifdef SYSTEM
#include <unistd.h>
#else
void sleep(int milliseconds);
#endif
extern int ticks;
int main(void) {
    int before = ticks;
    sleep(1);
    if (ticks != before) reach_error();
}
