//= TRUE --reach --cc avr-gcc -D 'MARK=__attribute__((signal))'
//: looks like an interrupt handler
//= TRUE --reach --cc arm-none-eabi-gcc -D 'MARK=__attribute__((interrupt("IRQ")))'
//: looks like an interrupt handler
//= TRUE --reach --cc avr-gcc -D MARK=
//~ looks like an interrupt handler
static int count;
MARK void advance(void) { count++; }
int main(void) { if (count) reach_error(); }
