// Where the pointer still has its value from elsewhere, only the recursive function reads it.
//= FALSE --reach
extern int *slot;
int own;
void mark(int depth) {
  if (depth > 0) mark(depth - 1);
  *slot = 1;
}
int main(void) {
  if (__VERIFIER_nondet_int()) slot = &own, mark(1);
  else mark(1), assert(own);
}
