//= FALSE --ltl '[](state == 0)'
int state;
void start(void) {
    state = 9;
    state = 0;
}
int main(void) {
    start();
    extern int state;
    return state;
}
