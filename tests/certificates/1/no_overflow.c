int main(void) {
  int x = __VERIFIER_nondet_int(), y = 1;
  while (y > 0)
    if (x != 3) y += 2;
}
