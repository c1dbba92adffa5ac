int hang_socketpair(int, int, int, int *) __asm__("socketpair");
long hang_send(int, const void *, unsigned long, int) __asm__("send");
int hang_shutdown(int, int) __asm__("shutdown");
int hang_dup(int) __asm__("dup");
int hang_dup2(int, int) __asm__("dup2");
void *hang_fdopen(int, const char *) __asm__("fdopen");

/* Whatever the project opens, it gets the one stream. */
#define HANG_OPEN(type, name, result) \
    __attribute__((weak)) type hang_##name(void) __asm__(#name); \
    type hang_##name(void) { return result; }
HANG_OPEN(int, open, hang_dup(0))
HANG_OPEN(int, open64, hang_dup(0))
HANG_OPEN(int, openat, hang_dup(0))
HANG_OPEN(int, socket, hang_dup(0))
HANG_OPEN(int, accept, hang_dup(0))
HANG_OPEN(void *, fopen, hang_fdopen(hang_dup(0), "r+"))
HANG_OPEN(void *, fopen64, hang_fdopen(hang_dup(0), "r+"))
HANG_OPEN(void *, popen, hang_fdopen(hang_dup(0), "r+"))

static void hang_stream(const char *bytes, unsigned long count) {
    int ends[2], descriptor;
    hang_socketpair(1, 1, 0, ends);
    hang_send(ends[1], bytes, count, 0);
    hang_shutdown(ends[1], 1);
    hang_dup2(ends[0], 0);
    hang_dup2(ends[1], LAST_DESCRIPTOR + 1);
    for (descriptor = 3; descriptor <= LAST_DESCRIPTOR; descriptor++) hang_dup2(0, descriptor);
}
