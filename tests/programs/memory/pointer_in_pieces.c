//= UNKNOWN --reach --timeout 2 -D 'TEST=!slot.pointer'
//= UNKNOWN --reach --timeout 2 -D TEST=slot.pointer
int target;
union { int *pointer; unsigned char low; } slot;
int main(void) {
    slot.pointer = &target;
    slot.low = 0;
    if (__VERIFIER_nondet_int() && TEST) reach_error();
}
