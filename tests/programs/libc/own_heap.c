//= UNKNOWN --reach
//: strdup() with the program's own malloc
#include <string.h>
static char pool[64];
static size_t used;
void *malloc(size_t size) { return pool + (used += size) - size; }
int main(void) {
    strdup("abc");
    if (used) reach_error();
}
