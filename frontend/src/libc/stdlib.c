// `realloc`, and `strtol` and its kin.

void *realloc(void *old, unsigned long size) {
    if (old && size == 0 && !__bwbv_mishap()) {
        free(old);
        return 0;
    }
    void *fresh = malloc(size);
    if (old) {
        unsigned long kept = __bwbv_object_size(old);
        memcpy(fresh, old, kept < size ? kept : size);
        free(old);
    }
    return fresh;
}

// 36 for what is a digit in no base.
static int __bwbv_digit(int c) {
    return __bwbv_is_digit(c) ? c - '0' : __bwbv_is_lower(c) ? c - 87 : __bwbv_is_upper(c) ? c - 55 : 36;
}

// The bits of the number at `s`, in a type whose largest value is `most`. 22 is EINVAL and 34 is ERANGE.
static unsigned long long __bwbv_number(const char *s, char **end, int base, unsigned long long most, int is_signed) {
    if (base < 0 || base == 1 || base > 36) {
        __bwbv_errno = 22;
        return 0;
    }
    const char *at = s;
    while (__bwbv_is_space(*at)) at++;
    int is_negative = *at == '-';
    if (is_negative || *at == '+') at++;
    if ((base == 0 || base == 16) && *at == '0' && __bwbv_lower(at[1]) == 'x' && __bwbv_digit(at[2]) < 16) {
        at += 2;
        base = 16;
    } else if ((base == 0 || base == 2) && *at == '0' && __bwbv_lower(at[1]) == 'b' && __bwbv_digit(at[2]) < 2 &&
               __bwbv_any()) {
        // Only C23 has this prefix.
        at += 2;
        base = 2;
    } else if (base == 0) {
        base = *at == '0' ? 8 : 10;
    }
    if (__bwbv_digit(*at) >= base) {
        if (end) *end = (char *)s;
        return 0;
    }
    unsigned long long limit = is_signed && is_negative ? most + 1 : most, value = 0;
    int overflows = 0;
    do {
        int digit = __bwbv_digit(*at);
        if (value > (limit - digit) / base) overflows = 1;
        else value = value * base + digit;
        at++;
    } while (__bwbv_digit(*at) < base);
    if (end) *end = (char *)at;
    if (overflows) {
        __bwbv_errno = 34;
        return limit;
    }
    return is_negative ? -value : value;
}

long strtol(const char *s, char **end, int base) { return __bwbv_number(s, end, base, -1UL / 2, 1); }
long long strtoll(const char *s, char **end, int base) { return __bwbv_number(s, end, base, -1ULL / 2, 1); }
long long strtoimax(const char *s, char **end, int base) { return __bwbv_number(s, end, base, -1ULL / 2, 1); }
unsigned long strtoul(const char *s, char **end, int base) { return __bwbv_number(s, end, base, -1UL, 0); }
unsigned long long strtoull(const char *s, char **end, int base) { return __bwbv_number(s, end, base, -1ULL, 0); }
unsigned long long strtoumax(const char *s, char **end, int base) { return __bwbv_number(s, end, base, -1ULL, 0); }
int atoi(const char *s) { return __bwbv_number(s, 0, 10, -1UL / 2, 1); }
long atol(const char *s) { return __bwbv_number(s, 0, 10, -1UL / 2, 1); }
long long atoll(const char *s) { return __bwbv_number(s, 0, 10, -1ULL / 2, 1); }

// All that is known of a floating-point number is that it ends within the string.
static double __bwbv_real(const char *s, char **end) {
    const char *at = s;
    while (*at && __bwbv_any()) at++;
    if (end) *end = (char *)at;
    if (__bwbv_mishap()) __bwbv_errno = 34;
    return __bwbv_any();
}

double strtod(const char *s, char **end) { return __bwbv_real(s, end); }
float strtof(const char *s, char **end) { return __bwbv_real(s, end); }
long double strtold(const char *s, char **end) { return __bwbv_real(s, end); }
double atof(const char *s) { return __bwbv_real(s, 0); }
