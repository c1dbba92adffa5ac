//= UNKNOWN --reach --timeout 5 --interrupt isr
//: adjacent bit-fields
//= TRUE --reach --interrupt isr -D APART
#ifdef APART
volatile struct { unsigned char mode : 8; char other; unsigned char ready : 1; } flags;
#else
volatile struct { unsigned mode : 8, ready : 1; } flags;
#endif
volatile int seen;
void isr(void) { flags.ready = 1; seen = 1; }
int main(void) {
    flags.mode = 3;
    if (seen && !flags.ready) reach_error();
}
