// Each line looks as if it joined digits.
//= TRUE
int main(void) {
    unsigned x;
#define STEP(n) x += x / (1u << (n)) * (1u << (n));
#define FOUR(n) STEP(n) STEP(n + 1) STEP(n + 2) STEP(n + 3)
    FOUR(1) FOUR(5) FOUR(9) FOUR(13) FOUR(17) FOUR(21) FOUR(25)
    while (x > 0) x--;
}
