// A model's assignments add no states.
//= TRUE --ltl 'X (n == 3)'
#include <string.h>
int n;
int main(void) { n = strlen("abc"); }
