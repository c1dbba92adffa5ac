//= TRUE -D LEAST=256
//: discard.c:7:5: the property holds only because assumptions discard every run
//= TRUE -D LEAST=255
//~ warning:
int main(void) {
    int byte = __VERIFIER_nondet_uchar();
    __VERIFIER_assume(byte >= LEAST);
}
