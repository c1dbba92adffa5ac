//= TRUE --reach -D NDEBUG
//: no_assertion.c:10:5: no assertion is checked here
//= TRUE --reach
//~ warning:
//= TRUE --reach --entry idle
//: no_assertion.c:8:6: idle has no assertion
#include <assert.h>
void idle(void) {}
int main(void) {
    assert(__VERIFIER_nondet_uchar() < 256);
    if (0) reach_error();
}
