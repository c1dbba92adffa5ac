// Writes by way of a format, an attribute or a label.
#include <stdio.h>

void counts(void) {
    int n = 0;
    printf("ab%1$n", &n);
    while (n); // not ends
}

void counts_into_text(void) {
    int n = 0;
    char text[9];
    sprintf(text, "ab%n", &n);
    while (n); // not ends
}

void counts_by_any_format(const char *format) {
    int n = 0;
    printf(format, &n);
    while (n); // not ends
}

void prints_by_any_format(const char *format) {
    char text[2] = "a";
    for (; text[1] < 3; text[1]++) printf(format, text); // ends
}

void reads_back(void) {
    int i;
    void *alias;
    char text[40];
    sprintf(text, "%p", (void *)&i);
    sscanf(text, "%p", &alias);
    for (i = 0; i < 3; i++) *(int *)alias = 0; // not ends
}

static int resolved;
static void reset(void) { resolved = 0; }
static void *resolve(void) { return reset; }
static void chosen(void) __attribute__((ifunc("resolve")));
void calls_chosen(void) {
    for (resolved = 0; resolved < 3; resolved++) chosen(); // not ends
}

static int sized;
static void takes_array(int array[sized = 0]) {}
void passes_array(void) {
    for (sized = 0; sized < 3; sized++) takes_array(0); // not ends
}

static int labelled __asm__("label");
extern int label;
void writes_label(void) {
    for (labelled = 0; labelled < 3; labelled++) label = 0; // not ends
}

typedef union { int *narrow; long *wide; } __attribute__((transparent_union)) Either;
static void clear(Either either) { *either.narrow = 0; }
void passes_member(void) {
    int i;
    for (i = 0; i < 3; i++) clear(&i); // not ends
}

int abs(int) __asm__("toupper");
unsigned long strlen(const char *) __asm__("measure");
void calls_labels(void) {
    while (abs(97) != 97); // unknown
    while (strlen("")); // not ends
}
