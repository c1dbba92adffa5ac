//= TRUE --reach --cc gcc -D AT=2 -- -fpack-struct=2
//= TRUE --reach --cc clang -D AT=4 -- -fpack-struct=2
void reach_error(void);
struct { unsigned char a : 3; unsigned : 0; unsigned char z : 3; } __attribute__((aligned(8))) s = {1, 5};
int main(void) {
    if (((unsigned char *)&s)[AT] != 5) reach_error();
}
