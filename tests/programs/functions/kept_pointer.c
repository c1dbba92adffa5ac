//= UNKNOWN --reach -D START=start_transfer --timeout 1
//: a pointer from an earlier call
//= TRUE --reach -D START=time
#include <time.h>
void start_transfer(long *done), wait_a_little(void);
int main(void) {
    long done;
    START(&done);
    done = 0;
    wait_a_little();
    if (done) reach_error();
}
