// A program that hangs on its command line.
#include <string.h>

int main(int argc, char **argv) {
    int is_verbose = 0;
    for (int i = 1; i < argc;) { // hangs
        if (strcmp(argv[i], "-v") == 0) is_verbose = 1;
        else i++;
    }
    return is_verbose;
}
