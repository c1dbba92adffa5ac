#include "records.h"

const unsigned char *find_record(const unsigned char *packet, size_t size, unsigned char tag) {
  size_t at = 0;
  while (size - at >= 2) {
    unsigned char length = packet[at + 1];
    if (length > size - at) break;
    if (packet[at] == tag) return packet + at;
    at += length;
  }
  return NULL;
}
