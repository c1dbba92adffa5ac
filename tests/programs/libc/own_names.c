// The program's own definitions win, and do not change the models.
//= FALSE --reach -D 'TEST=read() == 5'
//: read has no body
//= TRUE --reach -D 'TEST=strlen("ab") != 9 || strdup("ab")[2]'
int read(void);
char *strdup(const char *);
static int strlen(const char *s) { return 9; }
int main(void) {
  if (TEST) reach_error();
}
