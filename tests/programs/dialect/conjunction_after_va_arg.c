//= TRUE --reach
#include <assert.h>
#include <stdarg.h>

static int has_name(int is_wanted, ...) {
    va_list rest;
    va_start(rest, is_wanted);
    int found = va_arg(rest, const unsigned char *const *) && is_wanted;
    va_end(rest);
    return found;
}

int main(void) {
    const unsigned char *const name = 0;
    assert(has_name(1, &name));
}
