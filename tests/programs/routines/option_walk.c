//= TRUE --entry find_option
//= FALSE --entry find_option -D BUG
#include <stdint.h>

int find_option(const uint8_t *options, uint16_t size, uint8_t wanted) {
  unsigned at = 0;
  while (at + 2 <= size) {
    if ((options[at] & 0x1F) == wanted) return at;
    unsigned length = (options[at + 1] + 3) & ~3u;
#ifndef BUG
    if (length == 0) break;
#endif
    at += length;
  }
  return -1;
}
