//= TRUE --reach
//: inline assembly
#include <assert.h>
#define max(a, b) ({ typeof(a) a_ = (a); __typeof__(b) b_ = (b); a_ > b_ ? a_ : b_; })
struct __attribute__((packed)) header { char tag; int size; };
static inline __attribute__((always_inline)) int twice(int x) { return x << 1; }

int main(void) {
  int i = 1, port;
  assert(max(i++, 0) == 1 && i == 2 && twice(i) == 4 && (0 ?: 7) == 7);
  assert(sizeof(struct header) == 5 && __builtin_offsetof(struct header, size) == 1);
  __asm__ volatile("in %0" : "=r"(port) : : "memory");
  switch (port) { case 1 ... 9: assert(port < 10); }
}
