//= FALSE -D LAST=&a
//= TRUE -D LAST=0
struct node { struct node *next; };
int main(void) {
  struct node a, b = {LAST};
  a.next = &b;
  for (struct node *at = &a; at; at = at->next) {}
}
