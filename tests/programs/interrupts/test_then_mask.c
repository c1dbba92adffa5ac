// A handler can start between a test and the critical section that relies on it.
//= FALSE --reach --interrupt take
//= TRUE --reach --interrupt take -D "take()=take(void) {} void unused()"
int stock = 1;
void take() { if (stock) stock--; }

int main(void) {
  if (stock) {
    __disable_irq();
    assert(stock > 0);
  }
}
