// Each handler runs in the end, unless interrupts stay masked, and so does the main program.
//= TRUE --interrupt first --interrupt second
//= FALSE --interrupt first
//: second looks like an interrupt handler
//= FALSE --interrupt first --interrupt second -D MASKED
//= TRUE --interrupt first --interrupt second -D MASKED -D WINDOW
//= TRUE --interrupt first --interrupt second --ltl '<>(stage == 2)'
//= FALSE --interrupt first --interrupt second --ltl '[](stage < 2)'
volatile int stage;
void first(void) { if (stage == 0) stage = 1; }
void second(void) { if (stage == 1) stage = 2; }

int main(void) {
#ifdef MASKED
  __asm__ volatile("cpsid i" ::: "memory");
#endif
  while (stage != 2) {
#ifdef WINDOW
    __asm__ volatile("cpsie i\n isb\n cpsid i");
#endif
  }
}
