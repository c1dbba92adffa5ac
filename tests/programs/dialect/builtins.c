//= TRUE --reach
int words[2];
int main(void) {
    int x = __VERIFIER_nondet_int();
    if (!__builtin_constant_p("abc") || __builtin_constant_p(x)) reach_error();
    if ((char *)(__builtin_assume_aligned(words, 4) + 1) != (char *)words + 1) reach_error();
    int y = x, z;
    __asm__ volatile("" : "+r"(y), "=r"(z) : "1"(x) : "memory");
    if (y != x || z != x) reach_error();
}
