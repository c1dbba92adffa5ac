/* Calls each model, whose name has gained `model_`, and glibc's function on the same seeded inputs. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ROOM = 96, ROUNDS = 4000 };

/* What a call may write. It is put back between the two calls. */
static struct { char to[ROOM], *end; } memory;
static char a[ROOM], b[ROOM];
static const char *input;

unsigned long long __bwbv_stream_left;
int __bwbv_errno;
int __bwbv_mishap(void) { return 0; }
unsigned long __bwbv_any(void) { return 0; }
unsigned char __bwbv_stream_byte(void) { return *input++; }
unsigned long __bwbv_object_size(void *pointer) { return malloc_usable_size(pointer); }

#define MODEL(f) ({ extern __typeof__(f) model_##f; model_##f; })
#define REQUIRE(test, what) \
  if (!(test)) printf("%s differs for \"%s\" and \"%s\"\n", what, a, b), exit(1)
#define AGREE(view, f, ...) do { \
    __auto_type before = memory; \
    errno = __bwbv_errno = 0; \
    __auto_type real = view((f)(__VA_ARGS__)); \
    __auto_type after = memory; \
    memory = before; \
    REQUIRE(view(MODEL(f)(__VA_ARGS__)) == real && !memcmp(&memory, &after, sizeof memory), #f); \
  } while (0)
#define SAME(...) AGREE(, __VA_ARGS__)
#define SAME_SIGN(...) AGREE(sign, __VA_ARGS__)
#define SAME_NUMBER(f) do { SAME(f, a, &memory.end, base); REQUIRE(errno == __bwbv_errno, #f); } while (0)

static int sign(int x) { return (x > 0) - (x < 0); }

static void draw(char *text, int longest, const char *alphabet) {
  memset(text, 0, ROOM);
  for (int i = rand() % (longest + 1); i-- > 0;) text[i] = alphabet[rand() % strlen(alphabet)];
}

static void characters(int c) {
  SAME_SIGN(isalnum, c); SAME_SIGN(isalpha, c); SAME_SIGN(isascii, c); SAME_SIGN(isblank, c);
  SAME_SIGN(iscntrl, c); SAME_SIGN(isdigit, c); SAME_SIGN(isgraph, c); SAME_SIGN(islower, c);
  SAME_SIGN(isprint, c); SAME_SIGN(ispunct, c); SAME_SIGN(isspace, c); SAME_SIGN(isupper, c);
  SAME_SIGN(isxdigit, c); SAME(toascii, c); SAME(tolower, c); SAME(toupper, c);
  REQUIRE((*MODEL(__ctype_b_loc)())[c] == (*__ctype_b_loc())[c], "the table of classes");
  REQUIRE((*MODEL(__ctype_tolower_loc)())[c] == (*__ctype_tolower_loc())[c], "the lower table");
  REQUIRE((*MODEL(__ctype_toupper_loc)())[c] == (*__ctype_toupper_loc())[c], "the upper table");
}

static void strings(void) {
  const char alphabet[] = "aAb,\xe9";
  char *to = memory.to;
  int c = alphabet[rand() % sizeof alphabet];
  size_t n = rand() % 10, m = rand() % 3;
  draw(a, 8, alphabet), draw(b, 3, alphabet), draw(to, 8, alphabet);
  SAME(strlen, a); SAME(strnlen, a, n); SAME(strchr, a, c); SAME(strchrnul, a, c); SAME(strrchr, a, c);
  SAME(memchr, a, c, n); SAME(memrchr, a, c, n); SAME(rawmemchr, a, 0); SAME(strstr, a, b);
  SAME(strcasestr, a, b); SAME(memmem, a, n, b, m); SAME(strspn, a, b); SAME(strcspn, a, b); SAME(strpbrk, a, b);
  SAME_SIGN(strcmp, a, b); SAME_SIGN(strcoll, a, b); SAME_SIGN(strncmp, a, b, n); SAME_SIGN(memcmp, a, b, n);
  SAME_SIGN(strcasecmp, a, b); SAME_SIGN(strncasecmp, a, b, n);
  SAME(strcat, to, a); SAME(strncat, to, a, n); SAME(strcpy, to, b); SAME(stpcpy, to, a); SAME(strncpy, to, b, n);
  SAME(stpncpy, to + 1, a, n); SAME(mempcpy, to, b, n); SAME(memccpy, to, a, c, n);
  MODEL(bcopy)(a, to, 1);
  REQUIRE(to[0] == a[0], "bcopy");
  REQUIRE(!strcmp(MODEL(strdup)(a), a) && !strcmp(MODEL(strndup)(a, n), strndup(a, n)), "strdup");
  REQUIRE(!strcmp(MODEL(realloc)(strdup(a), 40), a), "realloc");
  strcpy(to, a);
  for (int i = 0; i < 4; i++) SAME(strtok, i ? NULL : to, b);
  strcpy(to, a);
  for (int i = 0; i < 4; i++) SAME(strtok_r, i ? NULL : to, b, &memory.end);
  memory.end = strcpy(to, a);
  for (int i = 0; i < 4; i++) SAME(strsep, &memory.end, b);
}

static void numbers(void) {
  const char *limits[] = {"9223372036854775807", "9223372036854775808", "18446744073709551615", "18446744073709551616"};
  int base = (int[]){0, 0, 8, 10, 10, 16, 36, 1, 37}[rand() % 9];
  unsigned word = rand() * 3u;
  draw(a, 2, " \t+-0"), draw(b, rand() % 2 ? 4 : 24, rand() % 2 ? "0019xXfz" : "0123456789");
  strcat(a, rand() % 8 ? b : limits[rand() % 4]);
  SAME_NUMBER(strtol); SAME_NUMBER(strtoll); SAME_NUMBER(strtoimax);
  SAME_NUMBER(strtoul); SAME_NUMBER(strtoull); SAME_NUMBER(strtoumax);
  SAME(atoi, a); SAME(atol, a); SAME(atoll, a);
  SAME(ntohs, word); SAME(htons, word); SAME(ntohl, word); SAME(htonl, word);
}

static void streams(FILE *file) {
  char *lines[2] = {0};
  size_t rooms[2] = {0};
  draw(a, 12, "ab\n\xff");
  fputs(a, file);
  rewind(file);
  input = a, __bwbv_stream_left = strlen(a);
  for (int step = 0; step < 8; step++) {
    int n = rand() % 5, size = rand() % 3;
    switch (rand() % 5) {
    case 0: SAME(fgetc, file); break;
    case 1: SAME(fread, memory.to, size, n, file); break;
    case 2: SAME(fgets, memory.to, n, file); break;
    case 3: SAME(ungetc, 'z', file); SAME(feof, file); SAME(getc, file); break;
    default:
      n = getline(&lines[0], &rooms[0], file);
      REQUIRE(n == MODEL(getline)(&lines[1], &rooms[1], file) && (n < 0 || !strcmp(lines[0], lines[1])), "getline");
    }
    SAME(feof, file);
  }
  lseek(fileno(file), 0, SEEK_SET);
  input = a, __bwbv_stream_left = strlen(a);
  for (int n = 0; n < 8; n++) SAME(read, fileno(file), memory.to, n);
}

int main(void) {
  srand(1);
  for (int c = -128; c < 256; c++) characters(c);
  for (int round = 0; round < ROUNDS; round++) strings(), numbers();
  for (int round = 0; round < ROUNDS / 4; round++) {
    FILE *file = tmpfile();
    streams(file);
    MODEL(clearerr)(file);
    fclose(file);
  }
  puts("all agree");
}
