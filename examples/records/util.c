#include "records.h"

unsigned char checksum(const unsigned char *bytes, size_t size) {
  unsigned char sum = 0;
  for (size_t i = 0; i < size; i++) sum ^= bytes[i];
  return sum;
}

size_t name_length(const char *name) {
  const char *end = name;
  while (*end != '\0' && *end != ' ') end++;
  return end - name;
}
