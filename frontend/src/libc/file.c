// Opening and seeking, which may refill the streams.

static unsigned long long __bwbv_any_amount(void) {
    return sizeof(long) == 8 ? __bwbv_any() : __bwbv_any() * 0x100000000ULL + __bwbv_any();
}

// In a counterexample, what the new stream holds was counted from the start.
static void __bwbv_refill(void) {
    if (__bwbv_mishap()) __bwbv_stream_left = __bwbv_any_amount();
}

// What a function without a body or a model may do to the streams.
void __bwbv_meddle(void) {
    if (!__bwbv_mishap()) return;
    __bwbv_stream_left = __bwbv_any_amount();
    __bwbv_has_ended = __bwbv_pushed = 0;
}

static void *__bwbv_new_stream(void) { return malloc(1); }

static unsigned short __bwbv_opened;

static int __bwbv_open(void) {
    __bwbv_refill();
    if (!__bwbv_mishap()) return 3 + __bwbv_opened++;
    int descriptor = (int)__bwbv_any();
    return descriptor < 0 ? __bwbv_fail() : descriptor;
}

static void *__bwbv_open_stream(void) {
    __bwbv_refill();
    if (!__bwbv_mishap()) return __bwbv_new_stream();
    __bwbv_fail();
    return 0;
}

int open(const char *path, int flags, ...) { return __bwbv_open(); }
int open64(const char *path, int flags, ...) { return __bwbv_open(); }
int openat(int folder, const char *path, int flags, ...) { return __bwbv_open(); }
int openat64(int folder, const char *path, int flags, ...) { return __bwbv_open(); }
int socket(int domain, int type, int protocol) { return __bwbv_open(); }
void *fopen(const char *path, const char *mode) { return __bwbv_open_stream(); }
void *fopen64(const char *path, const char *mode) { return __bwbv_open_stream(); }
void *fdopen(int descriptor, const char *mode) { return __bwbv_open_stream(); }
void *popen(const char *command, const char *mode) { return __bwbv_open_stream(); }
int close(int descriptor) { return __bwbv_mishap() ? __bwbv_fail() : 0; }
int fclose(void *stream) { return __bwbv_mishap() ? __bwbv_fail() : 0; }

int accept(int descriptor, void *address, unsigned *length) {
    __bwbv_name_peer(address, length);
    return __bwbv_open();
}

// A step forward, from SEEK_CUR, skips bytes that were never counted. After any other, a read would
// have to agree with an earlier one, so no counterexample may depend on what is left.
static int __bwbv_seek(long long offset, int whence) {
    if (whence != 1 || offset < 0) __bwbv_stream_left = __bwbv_any_amount();
    return __bwbv_mishap() ? __bwbv_fail() : 0;
}

static int __bwbv_seek_stream(void *stream, long long offset, int whence) {
    if (__bwbv_pushed) __bwbv_pushed = 2;
    __bwbv_clear(stream);
    return __bwbv_seek(offset, whence);
}

static long long __bwbv_position(void) {
    long long position = __bwbv_any_amount();
    return position < 0 ? __bwbv_fail() : position;
}

long long lseek(int descriptor, long long offset, int whence) {
    return __bwbv_seek(offset, whence) ? -1 : __bwbv_position();
}

long long lseek64(int descriptor, long long offset, int whence) {
    return __bwbv_seek(offset, whence) ? -1 : __bwbv_position();
}

int fseek(void *stream, long offset, int whence) { return __bwbv_seek_stream(stream, offset, whence); }
int fseeko(void *stream, long long offset, int whence) { return __bwbv_seek_stream(stream, offset, whence); }
int fseeko64(void *stream, long long offset, int whence) { return __bwbv_seek_stream(stream, offset, whence); }
int fsetpos(void *stream, const void *position) { return __bwbv_seek_stream(stream, 0, 0); }
void rewind(void *stream) { __bwbv_seek_stream(stream, 0, 0); }
long ftell(void *stream) { return __bwbv_position(); }
long long ftello(void *stream) { return __bwbv_position(); }
long long ftello64(void *stream) { return __bwbv_position(); }

void *freopen(const char *path, const char *mode, void *stream) {
    return __bwbv_seek_stream(stream, 0, 0) ? 0 : stream;
}
