//= ERROR
//: syntax.c:6:3: syntax error
//: return x;
int main(void) {
  int x = 1
  return x;
}
