// Links that lead to newer nodes form no cycle either.
//= TRUE -D END=NULL
//= FALSE -D END=packet
#include <stdlib.h>
int __VERIFIER_nondet_int(void);
struct packet { struct packet *next; };

int main(void) {
  struct packet *first = NULL, *last = NULL;
  for (int count = __VERIFIER_nondet_int(); count > 0; count--) {
    struct packet *packet = malloc(sizeof *packet);
    packet->next = END;
    if (last) last->next = packet; else first = packet;
    last = packet;
  }
  while (first) first = first->next;
}
