//= TRUE -D 'BELOW=<='
//: overflow.c:7:5: after a signed overflow
//= TRUE -D 'BELOW=<'
//~ warning:
int main(void) {
    int last = __VERIFIER_nondet_int();
    for (int i = 0; i BELOW last; i++);
}
