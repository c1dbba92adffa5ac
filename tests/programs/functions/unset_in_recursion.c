// A recursive function's unset local, and its result when it returns none, are any value.
//= FALSE --reach -D 'BASE=int unset; return unset'
//= FALSE --reach -D 'BASE=goto skip; int unset = 0; skip: return unset'
//= FALSE --reach -D BASE=
//= TRUE --reach -D 'BASE=return 0'
#include <assert.h>

int descend(int depth) {
  if (depth > 0) return descend(depth - 1);
  BASE;
}

int main(void) { assert(descend(2) != 7); }
