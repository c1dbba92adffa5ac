//= TRUE --reach --interrupt isr -D COUNTER=_Atomic
//= FALSE --reach --interrupt isr -D COUNTER=volatile
//= FALSE --reach --interrupt isr -D COUNTER=_Atomic -D FIRST
COUNTER int count;
volatile int done;
void isr(void) {
    if (!done) done = 1, count++;
}
int main(void) {
#ifdef FIRST
    if (count++) reach_error();
#else
    count++;
    count += 2;
    if (done && count != 4) reach_error();
#endif
}
