//= FALSE -D PLACE=status
//= FALSE -D 'PLACE=*(int *)0x4000'
//= TRUE -D PLACE=local
volatile int status;
int main(void) {
  volatile int local;
  PLACE = 0;
  while (PLACE) {}
}
