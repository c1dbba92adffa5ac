//= FALSE --reach -D 'CALL=getopt(argc, argv, "v")'
//: may write optind
//= TRUE --reach -D 'CALL=getpid()'
#include <unistd.h>
int main(int argc, char **argv) {
    optind = 1;
    CALL;
    if (optind != 1) reach_error();
}
