// An arbitrary pointer still leads anywhere after it was copied as bytes.
//= UNKNOWN --reach --entry copies --timeout 2
#include <assert.h>
struct message { int tag; union { char raw[16]; int *cell; } body; };

void copies(struct message *given, int *other) {
    struct message own = *given;
    *other = 0;
    *own.body.cell = 1;
    assert(*other == 0);
}
