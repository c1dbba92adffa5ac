// A volatile object that the program defines holds what was written. Others are still inputs.
//= TRUE --reach --interrupt tick -D READ=own
//= FALSE --reach --interrupt tick -D READ=declared
//= FALSE --reach --interrupt tick -D "READ=*(volatile int *)0x4000"
volatile int own;
extern volatile int declared;
void tick(void) { own = 1; }
int main(void) {
  READ = 0;
  assert(READ < 2);
}
