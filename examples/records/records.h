#include <stddef.h>

/* A packet is a row of records. Each has a tag, its whole length in one byte, and a value. */
const unsigned char *find_record(const unsigned char *packet, size_t size, unsigned char tag);
unsigned char checksum(const unsigned char *bytes, size_t size);
size_t name_length(const char *name);
