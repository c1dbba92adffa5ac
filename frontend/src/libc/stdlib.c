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
    unsigned long i = 0;
    while (__bwbv_is_space(s[i])) i++;
    int is_negative = s[i] == '-';
    if (is_negative || s[i] == '+') i++;
    if ((base == 0 || base == 16) && s[i] == '0' && __bwbv_lower(s[i + 1]) == 'x' && __bwbv_digit(s[i + 2]) < 16) {
        i += 2;
        base = 16;
    } else if ((base == 0 || base == 2) && s[i] == '0' && __bwbv_lower(s[i + 1]) == 'b' && __bwbv_digit(s[i + 2]) < 2 &&
               __bwbv_any()) {
        // Only C23 has this prefix.
        i += 2;
        base = 2;
    } else if (base == 0) {
        base = s[i] == '0' ? 8 : 10;
    }
    if (__bwbv_digit(s[i]) >= base) {
        if (end) *end = (char *)s;
        return 0;
    }
    unsigned long long limit = is_signed && is_negative ? most + 1 : most, value = 0;
    int overflows = 0;
    do {
        int digit = __bwbv_digit(s[i]);
        if (value > (limit - digit) / base) overflows = 1;
        else value = value * base + digit;
        i++;
    } while (__bwbv_digit(s[i]) < base);
    if (end) *end = (char *)s + i;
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
    unsigned long i = 0;
    while (s[i] && __bwbv_any()) i++;
    if (end) *end = (char *)s + i;
    if (__bwbv_mishap()) __bwbv_errno = 34;
    return __bwbv_any();
}

double strtod(const char *s, char **end) { return __bwbv_real(s, end); }
float strtof(const char *s, char **end) { return __bwbv_real(s, end); }
long double strtold(const char *s, char **end) { return __bwbv_real(s, end); }
double atof(const char *s) { return __bwbv_real(s, 0); }
