//= UNKNOWN --reach --cc gcc -- -fsingle-precision-constant
//= UNKNOWN --reach --cc gcc -- -fwide-exec-charset=UTF-16
//: -fwide-exec-charset
//= TRUE --reach --cc gcc
#include <assert.h>
int main(void) { assert(sizeof(1.0) == 8); }
