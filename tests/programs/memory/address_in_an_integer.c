// A function without a body may follow an address that the struct holds as an integer.
//= UNKNOWN --reach --timeout 2
//: what submit() writes in status
void submit(void *request);
int main(void) {
  int status = 0;
  struct { unsigned long result; } request = {(unsigned long)&status};
  submit(&request);
  assert(status == 0);
}
