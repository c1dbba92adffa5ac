// Members whose place the compiler cannot be asked for.
//= UNKNOWN --reach -D 'MEMBER=int a : 4 __attribute__((aligned(1)))'
//= UNKNOWN --reach -D 'MEMBER=aligned_char a : 4'
//= UNKNOWN --reach -D 'MEMBER=int : 0 __attribute__((aligned(8))); char a : 4'
//= UNKNOWN --reach -D 'MEMBER=int a : 4' -D 'FIRST=struct inner;' -- -fms-extensions
//= TRUE --reach -D 'MEMBER=int a : 4'
void reach_error(void);
typedef char __attribute__((aligned(4))) aligned_char;
struct inner { char a; };
#ifndef FIRST
#define FIRST
#endif
union { FIRST struct { char c : 3; MEMBER; long double last; } s; unsigned char bytes[32]; } u;

int main(void) {
  u.s.a = 1;
  if (u.bytes[0] != 8) reach_error();
}
