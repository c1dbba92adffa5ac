//= UNKNOWN --reach --cc arm-none-eabi-gcc
//: a member of FILE
//= FALSE --reach
#include <stdio.h>
int main(void) {
    FILE *file = fopen("in.txt", "r");
    if (file && !ferror(file)) reach_error();
}
