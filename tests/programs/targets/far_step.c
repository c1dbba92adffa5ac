//= FALSE --reach --cc avr-gcc
//= UNKNOWN --reach -D WORD --cc avr-gcc
//: mode
void reach_error(void);
#define RAM ((char *)0x2200)
int main(void) {
#ifdef WORD
    unsigned word __attribute__((mode(word))) = 255;
    if (++word == 0) reach_error();
#else
    if (RAM < RAM + 0x8000) reach_error();
#endif
}
