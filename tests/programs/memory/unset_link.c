// A pointer that is read before it is set may point to `flag`, and one that is set first cannot.
//= TRUE --reach -D 'USE=n->to = &other; p = n->to'
//= UNKNOWN --reach --timeout 2 -D 'USE=p = n->to; n->to = &other'
//= UNKNOWN --reach --timeout 2 -D 'USE=if (__VERIFIER_nondet_int()) n->to = &other; p = n->to'
//= UNKNOWN --reach --timeout 2 -D 'USE=n->beside = &other; p = n->to'
//= UNKNOWN --reach --timeout 2 -D 'USE=held[0] = n; p = held[0]->to; n->to = &other'
//= UNKNOWN --reach --timeout 2 -D 'USE=struct node copy = *n; n->to = &other; p = copy.to'
//= UNKNOWN --reach --timeout 2 -D 'USE=struct node local, *at = &local; p = at->to; local.to = &other'
#include <assert.h>
#include <stdlib.h>
int __VERIFIER_nondet_int(void);
struct node { int *to, *beside; } *held[1];
int flag, other, *taken = &flag;

int main(void) {
  struct node *n = malloc(sizeof *n);
  int *p;
  USE;
  *p = 1;
  assert(!flag);
}
