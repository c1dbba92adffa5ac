//= UNKNOWN --reach --timeout 1
//: sprintf
#include <stdio.h>
int main(void) {
    char text[4];
    sprintf(text, "%d", 7);
    if (text[0] != '7') reach_error();
}
