//= TRUE --reach -D LIMIT=4
//: annotations.c:14:5: this annotation is ignored
//~ no assertion
//= FALSE --reach -D LIMIT=3
//= TRUE -D LIMIT=3
//: only --reach checks it
//@{
int main(void) {
    int x = __VERIFIER_nondet_int() & 3;
    if (x > 0) //@ assert x != 0;
        x--, x++;
    else x = 0;
    /*@ assert x >= 0 ==> x < LIMIT; */
    //@ assert \forall integer k; k == k;
}
//@}
