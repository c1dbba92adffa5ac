//= UNKNOWN --data-model ILP32 --timeout 2
#include <unistd.h>
int main(void) {
    char word[4];
    while (read(0, word, 4) == 4) lseek(0, -sizeof word, SEEK_CUR);
}
