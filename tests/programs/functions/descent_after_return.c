// The stack grows for ever, though a call returns in each round.
//= FALSE
int __VERIFIER_nondet_int(void);
int split(int size);

int join(int size) { return size > 0 ? split(size) + split(size + 1) : 0; }
int split(int size) { return size > 0 ? join(size - 1) + join(size - 4) : 0; }

int main(void) { return split(__VERIFIER_nondet_int()); }
