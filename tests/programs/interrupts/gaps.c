// An increment is a read, a gap and a write, also through a pointer and in a static local.
//= FALSE --reach --interrupt tick -D COUNT=count
//= FALSE --reach --interrupt tick -D "COUNT=*own()"
//= TRUE --reach --interrupt tick -D COUNT=count -D MASKED
//~ has no body
//= TRUE --reach --interrupt tick -D "COUNT=*own()" -D MASKED
unsigned char count, ticks;
unsigned char *own(void) { static unsigned char kept; return &kept; }
void tick(void) { ++COUNT, ++ticks; }

int main(void) {
#ifdef MASKED
  __disable_irq();
#endif
  ++COUNT;
  __enable_irq();
  __disable_irq();
  assert(COUNT == (unsigned char)(ticks + 1));
}
