//= UNKNOWN --reach -D 'CODE=__asm__("btsq %1, %0" : "+m"(bits[0]) : "r"(64L) : "memory")'
//: what inline assembly writes in bits[1]
//= UNKNOWN --reach -D 'CODE=__asm__("btsl %1, %0" : "+m"(*(unsigned *)bits) : "r"(64) : "memory")'
//: beyond its operand
//= UNKNOWN --reach -D 'CODE=__asm__("call *%0" : : "r"(fail) : "memory")'
//: calls an address
//= UNKNOWN --reach -D 'CODE=__asm__("call fail" : : : "rax")'
//: assembly that names `fail`
//= UNKNOWN --reach -D 'CODE=__asm__("push %0; ret" : : "r"(fail) : "memory")'
//: a function as an operand
//= UNKNOWN --reach -D 'CODE=__asm__("call *%0" : : "r"((long)fail) : "memory")'
//: calls an address
//= TRUE --reach -D 'CODE=__asm__("" : [same] "=r"(word) : "[same]"(bits))'
void fail(void) { reach_error(); }
int main(void) {
    unsigned long bits[2] = {0, 0}, *word = bits;
    CODE;
    if (word[1]) reach_error();
}
