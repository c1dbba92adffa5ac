//= FALSE --ltl "G((*outer)->n == 1)"
//= TRUE --ltl "G((*outer) -> n == 1)"
struct node { int n; } node, *inner = &node, **outer = &inner;
int n = 1;
int main(void) {}
