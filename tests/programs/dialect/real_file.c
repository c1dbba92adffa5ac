//= FALSE --reach
//: real_file.c:7  assert(__LINE__ != 101 || name[0] != 't')
#include <assert.h>
static const char name[] = __FILE__;
#line 100
int main(void) {
    assert(__LINE__ != 101 || name[0] != 't');
}
