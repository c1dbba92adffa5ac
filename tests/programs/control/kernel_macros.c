// What gcc computes for each of these.
//= TRUE --reach
#include <assert.h>
#include <stdarg.h>
#include <stdint.h>
#define same_type(a, b) __builtin_types_compatible_p(typeof(a), typeof(b))
#define ARRAY_SIZE(a) (sizeof(a) / sizeof *(a) + sizeof(struct { int : -same_type(a, &*(a)); }))
#define is_constant(x) (sizeof(int) == sizeof *(1 ? (void *)((long)(x) * 0) : (int *)1))
#define skip() ({ __label__ out; goto out; out: 1; })

asm(".text");
_Static_assert(1);
_Atomic(long) counter;
struct tagged { char c; };
struct holder { struct tagged; char c; };
struct spaced { char c; _Alignas(16) char x; char *__attribute__((aligned(2), aligned(32))) p; };
#pragma pack(0x1)
struct tight { char c; int x; };
#pragma pack()

int main(void) {
  long wide[3];
  int i = 0;
  typeof(typeof(*wide)) copy = 1L << 32;
  typeof(uint16_t *) pointer;
  assert(copy != 0 && sizeof *pointer == 2 && _Alignof(uint32_t) == 4 && ARRAY_SIZE(wide) == 3);
  assert(is_constant(3) && !is_constant(i) && !__builtin_constant_p((long)&counter));
  assert(same_type(wide, long[]) && sizeof __builtin_choose_expr(1, wide, 0) == 24);
  assert(sizeof(struct holder) == 1 && sizeof(struct spaced) == 64 && sizeof(struct tight) == 5);
  assert(sizeof(va_list) == 24 && skip() + skip() == 2);
  struct tagged;
  struct tagged *inner;
  struct tagged { long l; };
  switch (i) {
  case 0: int size = sizeof *inner; assert(size == 8); [[fallthrough]];
  default:;
  }
}
