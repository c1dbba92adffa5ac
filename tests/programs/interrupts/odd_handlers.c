//= FALSE --interrupt stuck
//= TRUE --interrupt fault
//= FALSE --interrupt fault --reach
//= TRUE --interrupt once --reach
//= ERROR --interrupt missing
//: `missing` is not defined
//= ERROR --interrupt counted
//: must be `void counted(void)`
//= UNKNOWN --interrupt deep
//: recursion in an interrupt handler
unsigned char count;
void stuck(void) { for (;;) {} }
void fault(void) { reach_error(); }
void once(void) { count++; __disable_irq(); }
void counted(int by) { count += by; }
void deep(void) { if (count--) deep(); }

int main(void) {
  while (count < 2) {}
  reach_error();
}
