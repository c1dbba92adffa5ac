//= UNKNOWN --reach --timeout 5 -D 'VALUES=1, 2'
//: padding
//= TRUE --reach -D VALUES=0
//= UNKNOWN --reach --timeout 5 -D VALUES=0 -D UNION
//: padding
#include <string.h>
struct key { char tag; int id; };
int main(void) {
    struct key a = {VALUES}, b = {VALUES};
    if (memcmp(&a, &b, sizeof a)) reach_error();
#ifdef UNION
    union { char tag; long word; } either = {1};
    if (either.word != 1) reach_error();
#endif
}
