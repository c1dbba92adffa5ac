//= TRUE -D TARGET=spare
//= FALSE -D TARGET=count
int main(void) {
  int count = 5, spare = 0, *p = __VERIFIER_nondet_int() ? &spare : &TARGET;
  while (count > 0) { count--; ++*p; }
}
