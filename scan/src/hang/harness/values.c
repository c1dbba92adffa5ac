static unsigned long hang_next;

/* The last value repeats. */
#define HANG_VALUE(type, name) \
    __attribute__((weak)) type hang_##name(void) __asm__("__VERIFIER_nondet_" #name); \
    type hang_##name(void) { \
        return hang_values[hang_next + 1 < sizeof hang_values / sizeof *hang_values ? hang_next++ : hang_next]; \
    }
HANG_VALUE(unsigned char, bool)
HANG_VALUE(char, char)
HANG_VALUE(unsigned char, uchar)
HANG_VALUE(short, short)
HANG_VALUE(unsigned short, ushort)
HANG_VALUE(int, int)
HANG_VALUE(unsigned, uint)
HANG_VALUE(unsigned, unsigned)
HANG_VALUE(long, long)
HANG_VALUE(unsigned long, ulong)
HANG_VALUE(unsigned long, size_t)
HANG_VALUE(long long, longlong)
HANG_VALUE(unsigned long long, ulonglong)
