unsigned long strlen(const char *);
int main(void) {
  char text[20];
  for (char *at = text; *at;) at += strlen(at) + 1;
}
