//= FALSE --integers unbounded
int main(void) {
  for (int limit = 1; limit > 0; limit++)
    for (int i = 0; i < limit; i++) {}
}
