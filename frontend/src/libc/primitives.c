// What the models take from the lowering.

void *malloc(unsigned long size);
void free(void *pointer);
void *memcpy(void *to, const void *from, unsigned long size);
void *memmove(void *to, const void *from, unsigned long size);
void *memset(void *to, int byte, unsigned long size);

// The next byte of input.
unsigned char __bwbv_stream_byte(void);
// How much all streams together still hold.
extern unsigned long long __bwbv_stream_left;
// Any value in a proof, and 0 in a counterexample: what a system may do, but a hang must not need.
int __bwbv_mishap(void);
// Any value, on which no counterexample may depend.
unsigned long __bwbv_any(void);
// No counterexample passes here. The body is for the compiler of a harness.
static void __bwbv_proofs_only(void) {}
unsigned long __bwbv_object_size(const void *pointer);

// Only declared, since a function without a body may write it.
extern int __bwbv_errno;

int *__errno_location(void) { return &__bwbv_errno; }
int *__errno(void) { return &__bwbv_errno; }

static int __bwbv_fail(void) {
    __bwbv_errno = (int)__bwbv_any();
    return -1;
}

// What a function without a body or a model may do to `errno`.
void __bwbv_spoil_errno(void) {
    if (__bwbv_mishap()) __bwbv_fail();
}
