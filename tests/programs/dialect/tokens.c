//= TRUE --reach
typedef int T;
struct __attribute__((aligned(sizeof(int) == 4 ? __alignof__(long long) : 1))) wide { char c; };
static count = 2;
int café$ = 1, table<:2:> = <% 3, 4 %>;
int hides(int T) { T * count; return (T) - 1; }
int main(void) {
    int c = 0, a = 1, w = 2, h = 3, n = 6;
    int chosen = c ? a : w * h == n;
    if (c) skipped: reach_error();
again:
    T late = hides(5);
    if (chosen != 1 || sizeof(struct wide) != 8 || café$ + table[1] != 5 || late != 4) reach_error();
done:
}
