//= FALSE --ltl 'G depth < 2'
//= TRUE --ltl 'F G depth == 0'
int depth;
void descend(int n) { if (n) { depth++; descend(n - 1); depth--; } }
int main(void) { descend(3); }
