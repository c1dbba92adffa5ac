//= FALSE --ltl '[](result == 0)'
//= TRUE --reach
int result;
int walk(int depth) {
    if (depth > 0) return walk(depth - 1);
    int *seen = 0, round = 0;
again:;
    int own = round;
    if (!seen) {
        seen = &own;
        round++;
        goto again;
    }
    return *seen;
}
int main(void) {
    result = walk(1);
    if (result != 1) reach_error();
}
