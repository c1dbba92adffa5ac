// A proof covers short reads and errors, which a counterexample may not need.
//= UNKNOWN --reach --timeout 2 -D 'TEST=first == 1 && second == 1'
//= UNKNOWN --reach --timeout 2 -D 'TEST=first < 0'
//= UNKNOWN --reach --timeout 2 -D 'TEST=(errno = 0, elsewhere(), errno)'
//= TRUE --reach -D 'TEST=first > 2'
//= FALSE --reach -D 'TEST=first == 2 && second == 1 && bytes[0] == 7'
#include <errno.h>
#include <unistd.h>
void elsewhere(void);
int main(void) {
  char bytes[2] = {0};
  long first = read(0, bytes, 2), second = read(0, bytes, 2);
  if (TEST) reach_error();
}
