//= UNKNOWN --ltl '[](TWICE(x) > 10 ==> [](TWICE(x) > 10))'
//: a statement expression in an atom
//= UNKNOWN --ltl '[](FIRST(x) > 10 ==> [](FIRST(x) > 10))'
//: an object that an atom makes
//= TRUE --ltl '[](AP(PORT == 0) || AP(PORT != 0))'
#define TWICE(a) ({ int own = (a); own + own; })
#define FIRST(a) ((int[]){a, 0}[0])
#define PORT (*(volatile int *)0x4000)
int x;
int main(void) {
    x = 20;
    x = 0;
}
