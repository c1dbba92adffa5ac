//= TRUE --reach
//~ warning:
extern int table[4];
int table[] = {1, 2};
int main(int count, char **words) {
    __auto_type cursor = count ? (void *)0 : (int *)0;
    cursor = table;
    if (!(sizeof(char *) && count + 1L)) return 0;
    if (sizeof table != 4 * sizeof(int) || cursor[3] != 0) reach_error();
}
