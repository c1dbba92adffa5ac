// An enumerator that a test defines ends with its statement.
//= FALSE
enum { A = 1 };

int main(void) {
  if (sizeof(enum { A = 0 })) {}
  while (A);
}
