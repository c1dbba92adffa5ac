//= UNKNOWN --timeout 8
//: resisting.c:12  for (int i = 0; i < 3; i++)  proved
//: resisting.c:11  while (n > 1)  resisted
//: from the state
//= UNKNOWN --reach --timeout 8
//: resisting.c:14  assert(n > 0)  proved
//: resisting.c:15  assert(n < 1000000 * start * start)  resisted
#include <assert.h>
int main(void) {
    long start = __VERIFIER_nondet_uint() + 1L, n = start;
    while (n > 1) {
        for (int i = 0; i < 3; i++);
        n = n % 2 ? 3 * n + 1 : n / 2;
        assert(n > 0);
        assert(n < 1000000 * start * start);
    }
}
