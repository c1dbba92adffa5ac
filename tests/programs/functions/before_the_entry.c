//= UNKNOWN --reach --entry through_global --globals any
//= FALSE --reach --entry with_errno --globals any
//= TRUE --reach --entry with_errno
//= FALSE --reach --entry with_literal --globals any
//= FALSE --reach --entry with_member --globals any
#include <errno.h>
static int target;
static struct link { int *to; } link = {&target};
static int *const literal = &(int){0};
static struct record { const int id; int count; } record;
void follow(struct link *);
void through_global(void) {
    target = 0;
    follow(&link);
    if (target) reach_error();
}
void with_errno(void) {
    if (errno) reach_error();
}
void with_literal(void) {
    if (*literal) reach_error();
}
void with_member(void) {
    if (record.count) reach_error();
}
void count(const int *id) { ((struct record *)id)->count++; }
void earlier(void) { count(&record.id); }
