//= UNKNOWN --reach -D ASSEMBLY
//: assembly that names `counter`
//= UNKNOWN --reach
//: a constructor
int counter;
void bump(void);
#ifdef ASSEMBLY
__asm__(".globl bump\n" "bump:\tincl counter(%rip)\n ret");
#else
static void start(void) { counter = 1; }
void unused(void) { static void (*hook)(void) __attribute__((section(".init_array"), used)) = start; }
#endif
int main(void) {
    bump();
    if (counter) reach_error();
}
