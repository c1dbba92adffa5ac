//= UNKNOWN --reach --interrupt isr -D 'RESTORE="msr cpsr_c, %0"'
//: masks interrupts in this way
//= UNKNOWN --reach --interrupt isr -D 'RESTORE="push %0; popf"'
//: masks interrupts in this way
//= UNKNOWN --reach --interrupt isr -D 'RESTORE="out 63, %0"' --cc avr-gcc -- -mmcu=atmega328p
//: masks interrupts in this way
//= UNKNOWN --reach --interrupt isr -D 'RESTORE="csrw mstatus, %0"'
//: masks interrupts in this way
volatile int ticks;
void isr(void) { ticks = 1; }
int main(void) {
    __asm__ volatile("cli");
    __asm__ volatile(RESTORE : : "r"(128));
    if (ticks) reach_error();
}
