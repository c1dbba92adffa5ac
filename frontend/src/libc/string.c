// <string.h> and <strings.h>. No model calls another by its public name, which a program may define.

static unsigned long __bwbv_length(const char *s) {
    unsigned long i = 0;
    while (s[i]) i++;
    return i;
}

static unsigned long __bwbv_length_within(const char *s, unsigned long n) {
    unsigned long i = 0;
    while (i < n && s[i]) i++;
    return i;
}

unsigned long strlen(const char *s) { return __bwbv_length(s); }
unsigned long strnlen(const char *s, unsigned long n) { return __bwbv_length_within(s, n); }

// Searches

char *strchr(const char *s, int c) {
    for (;; s++) {
        if (*s == (char)c) return (char *)s;
        if (!*s) return 0;
    }
}

char *strchrnul(const char *s, int c) {
    while (*s && *s != (char)c) s++;
    return (char *)s;
}

char *strrchr(const char *s, int c) {
    const char *last = 0;
    for (;; s++) {
        if (*s == (char)c) last = s;
        if (!*s) return (char *)last;
    }
}

void *memchr(const void *s, int c, unsigned long n) {
    const unsigned char *bytes = s;
    for (unsigned long i = 0; i < n; i++)
        if (bytes[i] == (unsigned char)c) return (void *)(bytes + i);
    return 0;
}

void *memrchr(const void *s, int c, unsigned long n) {
    const unsigned char *bytes = s;
    for (; n > 0; n--)
        if (bytes[n - 1] == (unsigned char)c) return (void *)(bytes + (n - 1));
    return 0;
}

void *rawmemchr(const void *s, int c) {
    const unsigned char *at = s;
    while (*at != (unsigned char)c) at++;
    return (void *)at;
}

char *strstr(const char *s, const char *part) {
    for (;; s++) {
        unsigned long i = 0;
        while (part[i] && s[i] == part[i]) i++;
        if (!part[i]) return (char *)s;
        if (!*s) return 0;
    }
}

char *strcasestr(const char *s, const char *part) {
    for (;; s++) {
        unsigned long i = 0;
        while (part[i] && __bwbv_lower(s[i]) == __bwbv_lower(part[i])) i++;
        if (!part[i]) return (char *)s;
        if (!*s) return 0;
    }
}

void *memmem(const void *s, unsigned long n, const void *part, unsigned long length) {
    const unsigned char *bytes = s, *wanted = part;
    if (length > n) return 0;
    for (unsigned long at = 0;; at++) {
        unsigned long i = 0;
        while (i < length && bytes[at + i] == wanted[i]) i++;
        if (i == length) return (void *)(bytes + at);
        if (at >= n - length) return 0;
    }
}

// `c` is not 0. A short constant set needs no loop, so that a proof sees a plain test of `c`.
static int __bwbv_is_among(char c, const char *set) {
    if (!set[0] || set[0] == c) return set[0] != 0;
    if (!set[1] || set[1] == c) return set[1] != 0;
    if (!set[2] || set[2] == c) return set[2] != 0;
    if (!set[3] || set[3] == c) return set[3] != 0;
    if (!set[4] || set[4] == c) return set[4] != 0;
    if (!set[5] || set[5] == c) return set[5] != 0;
    for (set += 6; *set; set++)
        if (*set == c) return 1;
    return 0;
}

static unsigned long __bwbv_span(const char *s, const char *set, int among) {
    unsigned long i = 0;
    while (s[i] && __bwbv_is_among(s[i], set) == among) i++;
    return i;
}

unsigned long strspn(const char *s, const char *set) { return __bwbv_span(s, set, 1); }
unsigned long strcspn(const char *s, const char *set) { return __bwbv_span(s, set, 0); }

char *strpbrk(const char *s, const char *set) {
    s += __bwbv_span(s, set, 0);
    return *s ? (char *)s : 0;
}

// Comparisons

// C promises only the sign. A counterexample sees the difference, as from glibc.
static int __bwbv_order(unsigned char a, unsigned char b) {
    if (a == b) return 0;
    unsigned other = __bwbv_mishap();
    int size = other ? 1 + other % (-1u >> 1) : a < b ? b - a : a - b;
    return a < b ? -size : size;
}

static int __bwbv_compare(const char *a, const char *b) {
    unsigned long i = 0;
    while (a[i] && a[i] == b[i]) i++;
    return __bwbv_order(a[i], b[i]);
}

int strcmp(const char *a, const char *b) { return __bwbv_compare(a, b); }
int strcoll(const char *a, const char *b) { return __bwbv_compare(a, b); }

int strncmp(const char *a, const char *b, unsigned long n) {
    for (unsigned long i = 0; i < n; i++)
        if (!a[i] || a[i] != b[i]) return __bwbv_order(a[i], b[i]);
    return 0;
}

int memcmp(const void *a, const void *b, unsigned long n) {
    const unsigned char *left = a, *right = b;
    for (unsigned long i = 0; i < n; i++)
        if (left[i] != right[i]) return __bwbv_order(left[i], right[i]);
    return 0;
}

int strcasecmp(const char *a, const char *b) {
    unsigned long i = 0;
    while (a[i] && __bwbv_lower(a[i]) == __bwbv_lower(b[i])) i++;
    return __bwbv_order(__bwbv_lower(a[i]), __bwbv_lower(b[i]));
}

int strncasecmp(const char *a, const char *b, unsigned long n) {
    for (unsigned long i = 0; i < n; i++) {
        int left = __bwbv_lower(a[i]), right = __bwbv_lower(b[i]);
        if (!left || left != right) return __bwbv_order(left, right);
    }
    return 0;
}

// Copies

// Copies `n` characters and adds a terminator, whose address it returns.
static char *__bwbv_copy(char *to, const char *from, unsigned long n) {
    for (unsigned long i = 0; i < n; i++) to[i] = from[i];
    to[n] = 0;
    return to + n;
}

char *stpcpy(char *to, const char *from) { return __bwbv_copy(to, from, __bwbv_length(from)); }

char *strcpy(char *to, const char *from) {
    __bwbv_copy(to, from, __bwbv_length(from));
    return to;
}

static char *__bwbv_copy_padded(char *to, const char *from, unsigned long n) {
    unsigned long length = __bwbv_length_within(from, n);
    for (unsigned long i = 0; i < n; i++) to[i] = i < length ? from[i] : 0;
    return to + length;
}

char *stpncpy(char *to, const char *from, unsigned long n) { return __bwbv_copy_padded(to, from, n); }

char *strncpy(char *to, const char *from, unsigned long n) {
    __bwbv_copy_padded(to, from, n);
    return to;
}

char *strcat(char *to, const char *from) {
    __bwbv_copy(to + __bwbv_length(to), from, __bwbv_length(from));
    return to;
}

char *strncat(char *to, const char *from, unsigned long n) {
    __bwbv_copy(to + __bwbv_length(to), from, __bwbv_length_within(from, n));
    return to;
}

static char *__bwbv_duplicate(const char *s, unsigned long length) {
    char *copy = malloc(length + 1);
    __bwbv_copy(copy, s, length);
    return copy;
}

char *strdup(const char *s) { return __bwbv_duplicate(s, __bwbv_length(s)); }
char *strndup(const char *s, unsigned long n) { return __bwbv_duplicate(s, __bwbv_length_within(s, n)); }

void *mempcpy(void *to, const void *from, unsigned long n) { return (char *)memcpy(to, from, n) + n; }

void *memccpy(void *to, const void *from, int c, unsigned long n) {
    unsigned char *target = to;
    const unsigned char *source = from;
    for (unsigned long i = 0; i < n; i++) {
        target[i] = source[i];
        if (source[i] == (unsigned char)c) return target + i + 1;
    }
    return 0;
}

void bcopy(const void *from, void *to, unsigned long n) { memmove(to, from, n); }
void bzero(void *s, unsigned long n) { memset(s, 0, n); }
void explicit_bzero(void *s, unsigned long n) { memset(s, 0, n); }

// Tokens

// glibc keeps the end of the string, and other libraries a null pointer.
static char *__bwbv_after_tokens(char *end) { return __bwbv_mishap() ? 0 : end; }

static char *__bwbv_token(char *s, const char *separators, char **rest) {
    if (!s) s = *rest;
    if (!s) return 0;
    s += __bwbv_span(s, separators, 1);
    if (!*s) {
        *rest = __bwbv_after_tokens(s);
        return 0;
    }
    char *end = s + 1 + __bwbv_span(s + 1, separators, 0);
    *rest = *end ? end + 1 : __bwbv_after_tokens(end);
    if (*end) *end = 0;
    return s;
}

static char *__bwbv_token_rest;

char *strtok(char *s, const char *separators) { return __bwbv_token(s, separators, &__bwbv_token_rest); }
char *strtok_r(char *s, const char *separators, char **rest) { return __bwbv_token(s, separators, rest); }

char *strsep(char **rest, const char *separators) {
    char *s = *rest;
    if (!s) return 0;
    char *end = s + __bwbv_span(s, separators, 0);
    *rest = *end ? end + 1 : 0;
    *end = 0;
    return s;
}
