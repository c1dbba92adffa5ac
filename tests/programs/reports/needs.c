//= FALSE --entry length
//: this run needs a cyclic list
//= FALSE --reach --entry both
//: this run needs overlapping arguments
//= FALSE --reach --entry either
//~ this run needs
//= FALSE --entry drain
//: from take() at
struct node { struct node *next; };
int take(void);
void length(struct node *at) { while (at) at = at->next; }
void both(int *a, int *b) { *a = 1, *b = 2; if (*a != 1) reach_error(); }
void either(int *a, int *b) { *b = 2; if (*a != 1) reach_error(); }
void drain(int left) { while (left > 0) left -= take(); }
