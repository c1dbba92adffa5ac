//= ERROR
//: undeclared.c:5:10
int main(void) {
  int total = 0;
  return totl;
}
