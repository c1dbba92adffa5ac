// A finite list is no reason for a loop to end that goes back to its start.
struct task { struct task *next; int is_ready; };
struct queue { struct task *first, *current; };

void goes_round(struct queue *q) {
    while (q->current) { // unproved
        q->current = q->current->next;
        if (!q->current) q->current = q->first;
    }
}

static void start_over_deeply(struct queue *q, int depth) {
    if (depth > 0) start_over_deeply(q, depth - 1);
    else if (!q->current) q->current = q->first;
}

void goes_round_by_a_call(struct queue *q) {
    while (q->current) { // unproved
        q->current = q->current->next;
        start_over_deeply(q, 2);
    }
}

struct node { struct node *next, *previous; int is_dirty; };

void starts_again(struct node *head) {
    for (struct node *p = head; p; p = p->next) // unproved
        if (p->is_dirty) p = head;
}

void skips(struct node *head) {
    for (struct node *p = head; p; p = p->next) // ends-if acyclic
        if (p->is_dirty && p->next) p = p->next;
}
