// Each call of ntohs gives the same length.
//= TRUE -D LEAST=2
//= FALSE -D LEAST=0
#include <arpa/inet.h>
int main(void) {
  for (unsigned left = 1000; left;) {
    uint16_t length = __VERIFIER_nondet_ushort();
    if (ntohs(length) < LEAST || ntohs(length) > left) return 1;
    left -= ntohs(length);
  }
}
