//= UNKNOWN --timeout 2
extern unsigned char uart[];
int main(void) {
    volatile unsigned char *status = uart;
    *status = 1;
    while (*status != 1) {}
}
