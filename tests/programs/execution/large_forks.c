// Each open branch copies the buffer.
//= TRUE --reach --memory 800
#include <assert.h>
int __VERIFIER_nondet_int(void);
char buffer[1 << 20];

int main(void) {
    int seen = 0;
    while (__VERIFIER_nondet_int()) buffer[0] = seen = 1;
    assert(seen < 2);
}
