void *hang_mmap(void *, unsigned long, int, int, int, long) __asm__("mmap");

/* The bytes, then `fill`, and last a zero. A large object takes no memory until it is written. */
static char *hang_object(unsigned long size, const char *bytes, unsigned long count, int fill) {
    char *object = size >> 24 ? hang_mmap(0, size, 3, 0x4022, -1, 0) : __builtin_calloc(size + 1, 1);
    if (fill) __builtin_memset(object, fill, size - 1);
    return __builtin_memcpy(object, bytes, count);
}

static void hang_set(char *field, int size, unsigned long long value) { __builtin_memcpy(field, &value, size); }
