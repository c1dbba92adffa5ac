// A library function ends for all its arguments. With -D BUG its bit counter is unsigned.
//= TRUE --entry crc32
//: (length, 1, bit)
//= FALSE --entry crc32 -D BUG
#include <stddef.h>
#include <stdint.h>

uint32_t crc32(const uint8_t *data, size_t length) {
  uint32_t crc = ~0u;
  while (length--) {
    crc ^= *data++;
#ifdef BUG
    for (unsigned bit = 7; bit >= 0; bit--)
#else
    for (int bit = 7; bit >= 0; bit--)
#endif
      crc = (crc >> 1) ^ (0xEDB88320u & -(crc & 1));
  }
  return ~crc;
}
