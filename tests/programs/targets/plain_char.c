//= TRUE --cc gcc -- -fsigned-char
//= FALSE --cc gcc -- -funsigned-char
//= FALSE --cc arm-none-eabi-gcc
//: ILP32, char is unsigned
//= FALSE --cc clang -- --target=armv7m-none-eabi
//= TRUE --cc avr-gcc
int main(void) {
    for (char c = 5; c >= 0; c--);
}
