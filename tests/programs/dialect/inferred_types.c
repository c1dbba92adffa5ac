//= TRUE --reach -D 'D=__auto_type y = x' -D 'E=y == 1'
//= TRUE --reach -D 'D=const __auto_type y = x' -D 'E=_Generic(&y, const int *: 1, default: 0)'
//= UNKNOWN --reach -D 'D=__auto_type x = x + 1' -D 'E=x == 2'
//: __auto_type
//= UNKNOWN --reach -D 'D=__auto_type y = (char (*)[x++])0' -D 'E=sizeof *y == 1'
//: __auto_type
//= UNKNOWN --reach -D 'D=__auto_type y = (0, s.bits)' -D 'E=sizeof y == 4'
//: __auto_type
//= UNKNOWN --reach -D 'D=__typeof__(({ struct flags t = s; t.bits; })) y = 9' -D 'E=y == 9'
//: bit-field
void reach_error(void);
struct flags { unsigned bits : 3; } s;
int x = 1;

int main(void) {
    D;
    if (!(E)) reach_error();
}
