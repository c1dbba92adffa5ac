//= TRUE --reach
#define MAX(x, y) ({ __auto_type a = (x); __auto_type b = (y); a > b ? a : b; })
int main(void) {
    if (MAX(MAX(1, 5), MAX(3, 2)) != 5) reach_error();
}
