//= UNKNOWN --reach --timeout 2 -D 'CALL=scanf("%d", &number) == 1'
//= UNKNOWN --reach --timeout 2 -D 'CALL=freopen("in", "r", stdin)'
#include <errno.h>
#include <stdio.h>
int main(void) {
    int number;
    errno = 0;
    if (CALL && errno) reach_error();
}
