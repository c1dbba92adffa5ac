// Reading from streams, all of which draw on `__bwbv_stream_left`.
//
// While that is above 0, each read of at least a byte lowers it, even one that fails: so errors are
// finitely many too. At 0 every read finds the end. A real run is matched by a start value that lasts
// until its last byte or error, with a mishap wherever a stream ends earlier.

// The last stream that was read at its end, if `__bwbv_has_ended`.
static void *__bwbv_ended;
static int __bwbv_has_ended;

// What `ungetc` or `scanf` gave back: 0 for nothing, 1 for this byte on this stream, and 2 for anything else.
static int __bwbv_pushed;
static unsigned char __bwbv_pushed_byte;
static void *__bwbv_pushed_on;

static void __bwbv_end(void *stream) {
    __bwbv_ended = stream;
    __bwbv_has_ended = 1;
}

static void __bwbv_clear(void *stream) {
    if (__bwbv_ended == stream) __bwbv_has_ended = 0;
}

// Whether a read goes wrong. Only `fgetc` follows what was given back, so no counterexample passes here then.
static int __bwbv_falters(void) { return __bwbv_pushed ? __bwbv_any() != 0 : __bwbv_mishap() != 0; }

// Reads up to `wanted` bytes, and returns their number. Both `wanted` and `__bwbv_stream_left` are above 0.
static unsigned long __bwbv_take(unsigned char *to, unsigned long wanted) {
    unsigned long taken = wanted < __bwbv_stream_left ? wanted : __bwbv_stream_left;
    if (__bwbv_falters()) {
        unsigned long fewer = __bwbv_any();
        if (fewer < taken) taken = fewer;
        __bwbv_fail();
    }
    __bwbv_stream_left -= taken ? taken : 1;
    for (unsigned long i = 0; i < taken; i++) to[i] = __bwbv_stream_byte();
    return taken;
}

// Descriptors

static long __bwbv_read(void *to, unsigned long size) {
    if (size == 0) return __bwbv_mishap() ? __bwbv_fail() : 0;
    if (__bwbv_stream_left == 0) return 0;
    unsigned long taken = __bwbv_take(to, size);
    return taken == 0 && __bwbv_mishap() ? -1 : (long)taken;
}

// A read that consumes nothing. A second one would have to agree with it, so no counterexample may use it.
static long __bwbv_peek(unsigned char *to, unsigned long size) {
    unsigned long seen = __bwbv_any();
    if (seen > size) return __bwbv_fail();
    for (unsigned long i = 0; i < seen; i++) to[i] = __bwbv_any();
    return seen;
}

// 2 is MSG_PEEK. With 32, MSG_TRUNC, the result may exceed the size.
static long __bwbv_receive(void *to, unsigned long size, int flags) {
    if (!(flags & 34)) return __bwbv_read(to, size);
    long seen = __bwbv_peek(to, size);
    return flags & 32 ? (long)__bwbv_any() : seen;
}

long read(int descriptor, void *to, unsigned long size) { return __bwbv_read(to, size); }
long pread(int descriptor, void *to, unsigned long size, long offset) { return __bwbv_peek(to, size); }
long pread64(int descriptor, void *to, unsigned long size, long long offset) { return __bwbv_peek(to, size); }
long recv(int descriptor, void *to, unsigned long size, int flags) { return __bwbv_receive(to, size, flags); }

static void __bwbv_name_peer(void *address, unsigned *length) {
    if (!address) return;
    for (unsigned i = 0, room = *length; i < room; i++) ((unsigned char *)address)[i] = __bwbv_any();
    *length = __bwbv_any();
}

long recvfrom(int descriptor, void *to, unsigned long size, int flags, void *address, unsigned *length) {
    __bwbv_name_peer(address, length);
    return __bwbv_receive(to, size, flags);
}

// Characters and blocks

static int __bwbv_get(void *stream) {
    if (__bwbv_stream_left == 0) {
        __bwbv_end(stream);
        return -1;
    }
    __bwbv_stream_left--;
    if (__bwbv_pushed == 1 && __bwbv_pushed_on == stream) {
        __bwbv_pushed = 0;
        if (!__bwbv_mishap()) return __bwbv_pushed_byte;
    }
    if (__bwbv_falters()) return __bwbv_fail();
    return __bwbv_stream_byte();
}

extern void *stdin;

int fgetc(void *stream) { return __bwbv_get(stream); }
int fgetc_unlocked(void *stream) { return __bwbv_get(stream); }
int getc(void *stream) { return __bwbv_get(stream); }
int getc_unlocked(void *stream) { return __bwbv_get(stream); }
int _IO_getc(void *stream) { return __bwbv_get(stream); }
int getchar(void) { return __bwbv_get(stdin); }
int getchar_unlocked(void) { return __bwbv_get(stdin); }

int ungetc(int c, void *stream) {
    if (c == -1 || (__bwbv_pushed && __bwbv_any())) return -1;
    if (__bwbv_stream_left < -1ULL) __bwbv_stream_left++;
    __bwbv_pushed = __bwbv_pushed ? 2 : 1;
    __bwbv_pushed_byte = c;
    __bwbv_pushed_on = stream;
    __bwbv_clear(stream);
    return (unsigned char)c;
}

static unsigned long __bwbv_read_items(void *to, unsigned long size, unsigned long count, void *stream) {
    unsigned long wanted = size * count;
    if (wanted == 0) return 0;
    if (__bwbv_stream_left == 0) {
        __bwbv_end(stream);
        return 0;
    }
    unsigned long taken = __bwbv_take(to, wanted);
    if (taken == wanted) return count;
    if (__bwbv_stream_left == 0) __bwbv_end(stream);
    return taken / size;
}

unsigned long fread(void *to, unsigned long size, unsigned long count, void *stream) {
    return __bwbv_read_items(to, size, count, stream);
}

unsigned long fread_unlocked(void *to, unsigned long size, unsigned long count, void *stream) {
    return __bwbv_read_items(to, size, count, stream);
}

// Lines

// Reads up to `most` bytes, which is above 0, and adds a terminator. Returns their number, or -1.
static long __bwbv_read_line(char *to, unsigned long most, unsigned char delimiter, void *stream) {
    if (__bwbv_stream_left == 0) {
        __bwbv_end(stream);
        return -1;
    }
    unsigned long long rest = __bwbv_stream_left - 1;
    __bwbv_stream_left = rest;
    if (__bwbv_falters()) return __bwbv_fail();
    unsigned long last = 0;
    for (;; last++) {
        unsigned char byte = __bwbv_stream_byte();
        to[last] = byte;
        if (byte == delimiter || last >= most - 1 || __bwbv_mishap()) break;
        if (last >= rest) {
            __bwbv_end(stream);
            break;
        }
    }
    __bwbv_stream_left = last < rest ? rest - last : 0;
    if (__bwbv_mishap()) return __bwbv_fail();
    to[last + 1] = 0;
    return last + 1;
}

static char *__bwbv_get_string(char *to, int size, void *stream) {
    if (size <= 0) return 0;
    if (size == 1) *to = 0;
    else if (__bwbv_read_line(to, size - 1, 10, stream) < 0) return 0;
    return to;
}

char *fgets(char *to, int size, void *stream) { return __bwbv_get_string(to, size, stream); }
char *fgets_unlocked(char *to, int size, void *stream) { return __bwbv_get_string(to, size, stream); }

// A counterexample has only lines that fit: in the caller's buffer, or in the 120 bytes that glibc starts with.
static long __bwbv_get_line(char **line, unsigned long *room, int delimiter, void *stream) {
    unsigned long other = __bwbv_mishap() ? __bwbv_any() : 0;
    if (!*line || !*room || other) {
        unsigned long size = other ? other : 120;
        free(*line);
        *line = malloc(size);
        *room = size;
    }
    unsigned long most = *room > 1 ? *room - 1 : 1;
    long length = __bwbv_read_line(*line, most, delimiter, stream);
    if (length > 0 && (unsigned long)length >= most) __bwbv_proofs_only();
    return length;
}

long getline(char **line, unsigned long *room, void *stream) { return __bwbv_get_line(line, room, 10, stream); }

long getdelim(char **line, unsigned long *room, int delimiter, void *stream) {
    return __bwbv_get_line(line, room, delimiter, stream);
}

// The result of `fscanf` and its kin, whose writes the lowering must add. A failed match consumes nothing.
// In a counterexample the format converts integers, and a newline or the end follows the last of them.
static int __bwbv_scan(void *stream, int targets) {
    int other = __bwbv_mishap(), matched = other ? other - (other > 0) : targets;
    if (other) __bwbv_fail();
    if (__bwbv_pushed && (__bwbv_pushed != 1 || __bwbv_pushed_on != stream || __bwbv_pushed_byte != 10))
        __bwbv_proofs_only();
    if (matched == 0) return other ? 0 : -(int)(__bwbv_any() & 1);
    if (matched < 0) return -1;
    if (__bwbv_stream_left == 0) matched = -1;
    else __bwbv_stream_left--;
    if (other) return matched;
    __bwbv_pushed = __bwbv_stream_left != 0;
    __bwbv_pushed_byte = 10;
    __bwbv_pushed_on = stream;
    if (!__bwbv_pushed) __bwbv_end(stream);
    return matched;
}

static int __bwbv_scan_input(int targets) { return __bwbv_scan(stdin, targets); }

// Indicators

static int __bwbv_is_at_end(void *stream) {
    if (!__bwbv_has_ended) return __bwbv_mishap();
    return __bwbv_ended == stream ? __bwbv_truth(1, 1) : (int)__bwbv_any();
}

int feof(void *stream) { return __bwbv_is_at_end(stream); }
int feof_unlocked(void *stream) { return __bwbv_is_at_end(stream); }
int ferror(void *stream) { return __bwbv_mishap(); }
int ferror_unlocked(void *stream) { return __bwbv_mishap(); }

void clearerr(void *stream) { __bwbv_clear(stream); }
void clearerr_unlocked(void *stream) { __bwbv_clear(stream); }
