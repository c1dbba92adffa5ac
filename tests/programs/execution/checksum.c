//= TRUE --reach -D SUM=0x776e1757
//: the program was run
//= FALSE --reach -D SUM=0 -D argc=0 -D "main(a, b)=main(void)"
//: more lines
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
struct node { struct node *next; unsigned low : 3, high : 9; };
static uint32_t mixed(uint32_t sum, const struct node *at) {
    return at ? mixed(sum * 31 ^ sum >> 7 ^ at->low + at->high, at->next) : sum;
}
int main(int argc, char **argv) {
    struct node *list = 0, copy;
    if (argc > 5 && strcmp("a", "b") >= 0) reach_error();
    for (int i = 0; i < 3000; i++) {
        copy.low = i, copy.high = i * i, copy.next = list;
        list = (struct node *)((uintptr_t)memcpy(malloc(sizeof copy), (char *)&copy, sizeof copy) + 4 - 4);
    }
    if (mixed(1, list) != SUM) reach_error();
}
