//= TRUE
//: overflow
//= FALSE -- -fwrapv
//: signed arithmetic wraps
//= FALSE -- -std=c99
int main(void) {
    int last = __VERIFIER_nondet_int();
    for (int i = 0; i <= last; i++);
    while (__STDC_VERSION__ < 201112);
}
