//= TRUE --reach -D ENUM=4 -D PAIR=16
//= TRUE --reach -D ENUM=4 -D PAIR=12 --data-model ILP32
//= TRUE --reach -D ENUM=1 -D PAIR=16 -- -fshort-enums
//= TRUE --reach -D ENUM=4 -D PAIR=9 -- -fpack-struct
//= TRUE --reach -D ENUM=4 -D PAIR=10 -- -fpack-struct=2
//= TRUE --reach -D ENUM=1 -D PAIR=16 --cc arm-none-eabi-gcc
//= TRUE --reach -D ENUM=2 -D PAIR=9 --cc avr-gcc
#include <stddef.h>
enum colour { RED };
struct pair { char tag; long long value; };
int main(void) {
    if (sizeof(enum colour) != ENUM || sizeof(struct pair) != PAIR) reach_error();
}
