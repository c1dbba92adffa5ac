//= TRUE --entry wait -D 'WRITE=phase = 3'
//: initialiser.c:9:19: this loop ends only because phase keeps its initialiser
//= TRUE --entry wait -D WRITE=
//~ warning:
//= FALSE --entry wait -D 'WRITE=phase = 3' --globals any
//= TRUE --entry wait -D WRITE= --globals any
int phase, pending;
void advance(void) { WRITE; pending++; }
void wait(void) { while (phase == 3) {} }
//= TRUE --entry drain -D WRITE=
//: this loop never runs only because pending keeps its initialiser
void drain(void) { while (pending > 0) pending--; }
