//= TRUE --reach -D 'TEST=strlen("four") == 4'
//= FALSE --reach -D 'TEST=strlen("four") == 5'
//= TRUE --reach -D 'TEST=strcmp("ab", "ac") < 0'
//= UNKNOWN --reach --timeout 2 -D 'TEST=strcmp("ab", "ac") == -1'
//= TRUE --reach -D 'TEST=isxdigit(c) ? c <= 102 : 1'
//= FALSE --reach -D 'TEST=!isspace(c) || c == 32'
//= TRUE --reach -D 'TEST=toupper(tolower(c)) == toupper(c)'
//= TRUE --reach -D 'TEST=ntohs(htons(c)) == c && htonl(1) == 1 << 24'
//= TRUE --reach -D 'TEST=strtol(" -0x1fz", &end, 0) == -31 && *end == 122'
//= TRUE --reach -D 'TEST=(errno = 0, strtol("1", &end, 1), errno == EINVAL)'
//= TRUE --reach -D 'TEST=(strtod(text, &end), end >= text && end <= text + 3)'
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
int main(void) {
  unsigned char c = __VERIFIER_nondet_uchar();
  char *end, text[] = "1.5";
  if (!(TEST)) reach_error();
}
