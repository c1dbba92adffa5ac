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

// A counterexample knows the descriptors while fewer than 500 are open, and the newest is closed
// first. This counts those that are open, and is 500 once they are not known.
static unsigned short __bwbv_opened;
// With at most 500 streams as well, it stays within the usual limit of 1024.
static unsigned short __bwbv_streams;

static int __bwbv_open(void) {
    __bwbv_refill();
    if (__bwbv_opened < 500 && !__bwbv_mishap()) return 3 + __bwbv_opened++;
    int descriptor = (int)__bwbv_any();
    return descriptor < 0 ? __bwbv_fail() : descriptor;
}

static void *__bwbv_open_stream(void) {
    __bwbv_refill();
    if (__bwbv_streams < 500) __bwbv_streams++;
    else __bwbv_proofs_only();
    if (__bwbv_mishap()) __bwbv_fail();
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
void *popen(const char *command, const char *mode) { return __bwbv_open_stream(); }

// The stream takes the descriptor over.
void *fdopen(int descriptor, const char *mode) {
    __bwbv_opened = 500;
    return __bwbv_open_stream();
}

int close(int descriptor) {
    if (__bwbv_opened > 0 && __bwbv_opened < 500 && descriptor == 2 + __bwbv_opened && !__bwbv_mishap()) {
        __bwbv_opened--;
        return 0;
    }
    __bwbv_opened = 500;
    __bwbv_fail();
    return -(int)(__bwbv_any() & 1);
}

int fclose(void *stream) {
    if (__bwbv_streams > 0) __bwbv_streams--;
    if (__bwbv_mishap()) __bwbv_fail();
    return __bwbv_mishap() ? __bwbv_fail() : 0;
}

int accept(int descriptor, void *address, unsigned *length) {
    __bwbv_name_peer(address, length);
    return __bwbv_open();
}

// A step forward, from SEEK_CUR, skips bytes that were never counted. After any other, a read would
// have to agree with an earlier one, so no counterexample may depend on what is left.
static int __bwbv_seek(long long offset, int whence) {
    if (__bwbv_mishap()) __bwbv_fail();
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
