//= TRUE -D 'LAST=__VERIFIER_nondet_char()'
//: out_of_bounds.c:9:5: this loop can end by going out of bounds
//= TRUE -D LAST=0
//~ warning:
int main(void) {
    char line[8];
    line[7] = LAST;
    const char *at = line;
    while (*at) at++;
}
