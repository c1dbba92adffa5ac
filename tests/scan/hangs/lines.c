// A program that reads lines.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int count_items(char *list) {
    int count = 0;
    for (char *comma; (comma = strchr(list, ',')); count++) list = comma[1] == ' ' ? comma + 2 : comma; // hangs
    return count;
}

int main(void) {
    char line[256];
    int total = 0;
    while (fgets(line, sizeof line, stdin)) { // not hangs
        line[strcspn(line, "\r\n")] = 0;
        char *key = line;
        while (isspace((unsigned char)*key)) key++; // not hangs
        if (strncmp(key, "hosts=", 6) == 0) total += count_items(key + 6);
    }
    return total;
}
