// What printf returns is not modelled, so no counterexample rests on it.
//= UNKNOWN --reach --timeout 2
//: some results of printf()
int main(void) { assert(printf("abc") == 3); }
