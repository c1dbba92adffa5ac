//= FALSE
//: property: []AP(x < 2)
//= TRUE --termination
//@ ltl invariant small: []AP(x < 2);
int x;
int main(void) { x = 2; }
