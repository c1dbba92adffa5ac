//= TRUE --reach
//: handler.c:9:6: UART0_IRQHandler looks like an interrupt handler
//~ reset looks
//= FALSE --reach --interrupt UART0_IRQHandler
//~ warning:
//= TRUE --reach -D CALLED
//~ warning:
int received;
void UART0_IRQHandler(void) { received = 1; }
void reset(void) { received = 0; }
int main(void) {
  assert(!received);
#ifdef CALLED
  UART0_IRQHandler();
#endif
}
