// As a C library without threads has it.
extern int errno;
long strtol(const char *, char **, int);

void retries(const char *text) {
    do { errno = 0; strtol(text, 0, 10); } while (errno); // not ends
}
