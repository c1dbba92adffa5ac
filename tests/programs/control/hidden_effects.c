// Each case has an effect that no statement shows, so none may be TRUE.
//= UNKNOWN --reach -D CASE=1
//: the cleanup attribute
//= UNKNOWN --reach -D CASE=2
//: another name
//= UNKNOWN --reach -D CASE=3
//: the weak symbol
//= UNKNOWN --reach -D CASE=4
//: the constructor attribute
//= UNKNOWN --reach -D CASE=5
//: #pragma weak
//= UNKNOWN --reach -D CASE=6
//: %n
//= FALSE --reach -D CASE=7
//= UNKNOWN --reach -D CASE=8
//: a mode attribute
//= UNKNOWN --reach -D CASE=9
//: used before its body
//= UNKNOWN --reach -D CASE=10
//: on_exit
//= FALSE --reach -D CASE=11
//= FALSE --reach -D CASE=12
int n;
void set() { n = 1; }
#if CASE == 1
void act(void) { char *__attribute__((cleanup(set))) p = 0; }
#elif CASE == 2
void act(void) __asm__("set");
#elif CASE == 3
extern void hook(void) __attribute__((weak));
void act(void) { n = !hook; }
#elif CASE == 4
void (*first)() __attribute__((section(".init_array"))) = set;
void act(void) {}
#elif CASE == 5
#pragma weak act = set
#elif CASE == 6
void act(void) { printf("a%n", &n); }
#elif CASE == 7
void act(void) { unsigned long address = (unsigned long)set; ((void (*)())address)(); }
#elif CASE == 8
enum byte { ZERO } __attribute__((mode(QI)));
void act(void) { n = (enum byte)256 == 0; }
#elif CASE == 9
typedef enum sign sign;
enum sign { MINUS = -1 };
void act(void) { n = (sign)MINUS < 0; }
#elif CASE == 10
void act(void) { on_exit(set, 0); }
#elif CASE == 11
void act(void) { int *p = &n; asm("incl (%0)" : "+r"(p) : : "memory"); }
#elif CASE == 12
void act(void) { asm("incl %0" : : "m"(n) : "memory"); }
#endif

int main(void) {
  act();
  assert(n == 0);
}
