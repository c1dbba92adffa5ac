//= TRUE -D 'LOOP=while ((c = fgetc(f)) != EOF) {}'
//: streams give finitely many bytes
//= FALSE -D 'LOOP=while ((c = fgetc(f)) != 10) {}'
//: the length of the input
//= TRUE -D 'LOOP=while (!feof(f)) fgetc(f);'
//= TRUE -D 'LOOP=while (fgets(line, sizeof line, f)) puts(line);'
//= FALSE -D 'LOOP=do fgets(line, sizeof line, f); while (line[0] != 46);'
//= TRUE -D 'LOOP=while (fread(line, 4, 2, f) == 2) {}'
//= FALSE -D 'LOOP=while (fread(line, 1, 0, f) == 0) {}'
//= TRUE -D 'LOOP=while (getline(&grown, &room, f) > 0) {}'
//= TRUE -D 'LOOP=while (fscanf(f, "%d", &c) == 1) {}'
//= FALSE -D 'LOOP=while ((c = getc(f)) != EOF) if (c == 35) ungetc(c, f);'
//= TRUE -D 'LOOP=while ((c = getc(f)) != EOF) fseek(f, c, SEEK_CUR);'
#include <stdio.h>
int main(void) {
  FILE *f = fopen("input", "r");
  char line[32] = "", *grown = 0;
  size_t room = 0;
  int c;
  if (!f) return 1;
  LOOP
}
