unsigned long strlen(const char *);
int main(void) {
  while (strlen("ab") != 2) {}
}
