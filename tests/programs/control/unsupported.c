//= UNKNOWN
//: unsupported.c:6:7: the function _setjmp is not supported
#include <setjmp.h>
jmp_buf buffer;
int main(void) {
  if (setjmp(buffer)) return 0;
}
