// <arpa/inet.h>, on a little-endian machine.

static unsigned short __bwbv_swap16(unsigned short x) { return x >> 8 | (x & 0xff) << 8; }
static unsigned __bwbv_swap32(unsigned x) { return x >> 24 | (x >> 8 & 0xff00) | (x & 0xff00) << 8 | x << 24; }

unsigned short ntohs(unsigned short x) { return __bwbv_swap16(x); }
unsigned short htons(unsigned short x) { return __bwbv_swap16(x); }
unsigned ntohl(unsigned x) { return __bwbv_swap32(x); }
unsigned htonl(unsigned x) { return __bwbv_swap32(x); }
