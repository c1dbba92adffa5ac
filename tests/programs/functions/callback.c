//= UNKNOWN --reach -D 'HANDED=compare' --timeout 1
//: may call compare
//= TRUE --reach -D 'HANDED=0'
//= TRUE -D 'HANDED=compare'
#include <search.h>
int calls;
int compare(const void *a, const void *b) { return ++calls; }
int (*unused)(const void *, const void *) = compare;
int main(void) {
    int key = 1, table[2] = {0};
    size_t count = 1;
    lsearch(&key, table, &count, sizeof key, HANDED);
    if (calls) reach_error();
}
