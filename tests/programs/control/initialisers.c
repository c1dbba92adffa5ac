// What gcc computes for each of these.
//= TRUE --reach
#include <assert.h>
#include <stddef.h>
static const int LIMIT = 5;
struct pair { int a, b; } pair = {1, 2};
union { struct pair p, q; } switched = {.p.a = 1, .q.b = 2};
struct { char text[4]; } shortened = {.text[3] = 'x', .text = "a"};

int main(void) {
  static int left = LIMIT;
  assert(left == 5);
  assert(switched.q.a == 0 && shortened.text[3] == 0);
  assert(__func__[0] == 'm' && sizeof __func__ == 5);
  assert(((struct pair *)((char *)&pair.b + -offsetof(struct pair, b)))->a == 1);
}
