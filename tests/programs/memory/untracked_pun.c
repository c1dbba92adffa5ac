//= UNKNOWN --reach -D STORED=hidden -D READ=shown
//= UNKNOWN --reach -D STORED=shown -D READ=hidden
union slot { int *pointer; unsigned long bits; } slot;
int target;
int main(void) {
    unsigned long address = (unsigned long)&slot;
    union slot *hidden = (union slot *)address, *shown = &slot;
    STORED->pointer = &target;
    *(int *)READ->bits = __VERIFIER_nondet_int();
    if (target) reach_error();
}
