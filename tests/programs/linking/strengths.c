// Which of two definitions counts. Each case hangs once it is compiled and linked.
//= UNKNOWN -D CASE=1 tests/programs/linking/parts/rivals.c
//: an inline definition that differs from another
//= UNKNOWN -D CASE=2 tests/programs/linking/parts/rivals.c
//: an inline definition that differs from another
//= FALSE -D CASE=3 tests/programs/linking/parts/rivals.c
//= FALSE -D CASE=4 tests/programs/linking/parts/rivals.c
//= FALSE -D CASE=5 tests/programs/linking/parts/rivals.c
//= FALSE -D CASE=6 tests/programs/linking/parts/rivals.c --cc gcc -- -fcommon
//= UNKNOWN -D CASE=7
//: another name
//= UNKNOWN -D CASE=8
//: another name
#if CASE == 1
extern inline __attribute__((gnu_inline, always_inline)) int external(void) { return 1; }
int main(void) { while (external()); }
#elif CASE == 2
__attribute__((weak)) int exported(void) { return 1; }
int main(void) { while (!exported()); }
#elif CASE == 3
inline int exported(void) { return 0; }
int main(void) { while (!exported()); }
#elif CASE == 4
int tentative __attribute__((weak)) = 5;
int main(void) { while (!tentative); }
#elif CASE == 5
int weak;
int main(void) { while (!weak); }
#elif CASE == 6
int common[2];
int main(void) { while (!common[1]); }
#elif CASE == 7
int abs(int) __asm__("toupper");
int main(void) { int (*f)(int) = abs; while (f(97) != 97); }
#elif CASE == 8
int zero(int c) __asm__("toupper");
int zero(int c) { return 0; }
int toupper(int);
int main(void) { int (*f)(int) = toupper; while (!f(97)); }
#endif
