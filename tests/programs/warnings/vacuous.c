//= TRUE --ltl '[](n > 5 -> <>(n == 0))'
//: is vacuous: its left side, n > 5, never holds
//= TRUE --ltl '[](n > 4 -> <>(n == 0))'
//~ warning:
int n;
int main(void) {
    for (;;) n = n < 5 ? n + 1 : 0;
}
