// <arpa/inet.h>, on a little-endian machine.

// An `int` may have only 16 bits.
typedef __typeof__(0xffffffff) __bwbv_u32;

static unsigned short __bwbv_swap16(unsigned short x) { return x >> 8 | (x & 0xff) << 8; }
static __bwbv_u32 __bwbv_swap32(__bwbv_u32 x) { return x >> 24 | (x >> 8 & 0xff00) | (x & 0xff00) << 8 | x << 24; }

unsigned short ntohs(unsigned short x) { return __bwbv_swap16(x); }
unsigned short htons(unsigned short x) { return __bwbv_swap16(x); }
__bwbv_u32 ntohl(__bwbv_u32 x) { return __bwbv_swap32(x); }
__bwbv_u32 htonl(__bwbv_u32 x) { return __bwbv_swap32(x); }
