// Expressions on which the two differ.
//= TRUE --reach -D 'E=s.bits++ - 2 < 0'
//= FALSE --reach -D 'E=s.bits++ - 2 < 0' --cc clang
//= UNKNOWN --reach -D 'E=({ s.bits; }) - 2 < 0' --cc clang
//= UNKNOWN --reach -D 'E=(typeof((0, s.bits)))8'
//= TRUE --reach -D 'E=(__int128)(char *)-1 < 0'
//= FALSE --reach -D 'E=(__int128)(char *)-1 < 0' --cc clang
//= UNKNOWN --reach -D 'E=__builtin_add_overflow(1, 1, &flag) && !flag' --cc clang
//= TRUE -D 'E=({ for (;;) while (({ break; 1; })); 1; })'
//= UNKNOWN -D 'E=({ for (;;) while (({ break; 1; })); 1; })' --cc clang
//= UNKNOWN --reach -D 'E=(int[3][2]){[0 ... 1] = 1, 2}[0][1] == 0' --cc clang
#include <assert.h>
struct { unsigned bits : 3; } s = {1};
_Bool flag;

int main(void) {
  assert(E);
}
