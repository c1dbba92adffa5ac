//= UNKNOWN --reach
//: a K&R parameter
void reach_error(void);
int n = 1;
static int row_size(n, rows) int n; char (*rows)[n]; { return sizeof *rows; }
int main(void) {
    if (row_size(3, 0) == 3) reach_error();
}
