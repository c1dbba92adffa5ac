// The types and values of literals that depend on the compiler or the standard.
//= TRUE --reach -D 'E=9223372036854775808 > -1'
//= FALSE --reach -D 'E=9223372036854775808 > -1' --cc clang
//= TRUE --reach -D 'E=2147483648 > -1' --cc avr-gcc
//= UNKNOWN --reach -D 'E=2147483648 > -1' --cc avr-gcc -- -std=gnu89
//= UNKNOWN --reach -D "E=L'ab' != 'b'"
//= TRUE --reach -D "E=__PRETTY_FUNCTION__[0] == 'm'"
//= UNKNOWN --reach -D "E=__PRETTY_FUNCTION__[0] == 'm'" --cc clang
//= TRUE --reach -D 'E=same("a", "a") && !same("a", "b") && same(__func__, __func__)'
void reach_error(void);
int same(const char *a, const char *b) { return a == b; }

int main(void) {
  if (!(E)) reach_error();
}
