// A struct that is no lvalue has its value before the next argument is evaluated.
//= TRUE --reach -D 'E=(0, s)'
//= TRUE --reach -D 'E=(s.a ? s : t)'
//= TRUE --reach -D 'E=(s = t)'
void reach_error(void);
struct pair { int a, b; } s = {1, 1}, t = {1, 1};
static int change(void) { return s.a = 2; }
static int first(int ignored, struct pair given) { return given.a; }

int main(void) {
    if (first(change(), E) != 1) reach_error();
}
