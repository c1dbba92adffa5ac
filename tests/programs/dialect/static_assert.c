//= ERROR -D SIZE=2
//: static_assert.c:4:21: static assertion failed
//= TRUE -D SIZE=4
void unused(void) { _Static_assert(sizeof(int) == SIZE, "int"); }
int main(void) {}
