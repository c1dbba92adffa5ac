//= FALSE
extern int __VERIFIER_nondet_int(void) __attribute__((noreturn));
extern void __VERIFIER_assume(int) __attribute__((noreturn));
int main(void) {
  __VERIFIER_assume(__VERIFIER_nondet_int());
  for (;;) {}
}
