//= TRUE --ltl 'G n > 0'
//: the trace starts after the declaration
//= ERROR --ltl 'G limt > 0'
//: limit
//= ERROR --ltl 'G (n > 0'
//: formula:1:
//= ERROR --ltl 'F "n = 0"'
//: side effects
int limit = 9;
int main(void) {
  int n = 1;
  while (n < limit) n <<= 1;
}
