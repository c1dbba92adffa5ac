// The call comes before the only declaration of its target.
//= UNKNOWN --reach
//: only a block declares
static void nothing(void) {}
int main(void) {
    void (*next)(void) = nothing;
    for (int round = 0; round < 2; round++) {
        next();
        extern void reach_error(void);
        next = reach_error;
    }
}
