//= UNKNOWN --reach --timeout 1
//: reading what the program may have written
#include <stdio.h>
int main(void) {
    FILE *file = fopen("log", "w+");
    fputc('a', file);
    fclose(file);
    if (fgetc(fopen("log", "r")) != 'a') reach_error();
}
