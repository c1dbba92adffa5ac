// `scanf` meets the end of its stream, and a conversion that fails writes nothing.
//= TRUE --entry counts
//= FALSE --entry ignores_the_end
//= TRUE --reach --entry keeps_the_default
//= FALSE --reach --entry reads_a_number
//= UNKNOWN --entry reads_words --timeout 5
//= UNKNOWN --reach --entry counts_characters --timeout 5
#include <assert.h>
#include <stdio.h>

void counts(void) {
    int n;
    while (scanf("%d", &n) == 1) {}
}

void ignores_the_end(void) {
    int n = 1;
    while (n != 0) scanf("%d", &n);
}

void keeps_the_default(void) {
    int n = 5;
    if (scanf("%d", &n) < 1) assert(n == 5);
}

void reads_a_number(void) {
    int n;
    if (scanf("%d", &n) == 1) assert(n != 7);
}

void reads_words(void) {
    char word[64];
    while (!feof(stdin) && !ferror(stdin)) fscanf(stdin, "%63s", word);
}

void counts_characters(void) {
    int n, length;
    assert(scanf("%d%n", &n, &length) != 2);
}
