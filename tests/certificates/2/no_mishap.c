int getchar(void);
int main(void) {
  while (getchar() != '\n') {}
}
