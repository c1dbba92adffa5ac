//= TRUE -D 'BASE=n <= 0'
//= FALSE -D 'BASE=n == 0'
int sum(int n) { return BASE ? 0 : n + sum(n - 1); }
int main(void) { return sum(__VERIFIER_nondet_int()); }
