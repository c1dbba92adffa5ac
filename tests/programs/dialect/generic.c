// The compiler confirms each choice of _Generic, since its types have more distinctions than ours.
//= TRUE --reach -D 'E=_Generic(q, long: 0, int *: _Generic(1u, unsigned: 1, default: 0), default: 0)'
//= UNKNOWN --reach -D 'E=_Generic(s.byte, unsigned char: 0, default: 1)'
//: the compiler disagrees
//= UNKNOWN --reach -D 'E=_Generic(row, int (*)[]: 0, default: 1)'
//= FALSE --reach -D 'E=_Generic(1 ? q : p, int *: 1, const int *: 0)'
//= FALSE --reach -D 'E=_Generic(atomic, int *: 1, default: 0)'
//= UNKNOWN --reach -D 'E=_Generic(1.0L, double: 0, default: 1)' --cc arm-none-eabi-gcc
void reach_error(void);
struct { unsigned byte : 8; } s;
int (*row)[3], *q;
const int *p;
_Atomic int *atomic;

int main(void) {
  if (!E) reach_error();
}
