//= TRUE --reach tests/programs/linking/parts/overrides.c
//= UNKNOWN --reach -D BAUD tests/programs/linking/parts/overrides.c -- -O2
//: a weak constant
//= UNKNOWN --reach tests/programs/linking/parts/overrides.c -- -Wl,--wrap=shared
//: --wrap
//= ERROR --ltl '[](state == 0)' tests/programs/linking/parts/overrides.c tests/programs/linking/parts/state.c
//: two files each have a `state`
const int baud __attribute__((weak)) = 9600;
static int own(void) { return 1; }
int handler(void) __attribute__((weak, alias("own")));
int shared(void);
int main(void) {
    if (handler() != 2 || shared() != 2) reach_error();
#ifdef BAUD
    if (baud == 9600) reach_error();
#endif
}
