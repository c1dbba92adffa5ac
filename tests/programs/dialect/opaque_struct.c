//= UNKNOWN --reach -D COUNT=count
//: a struct with a member of such a type
//= TRUE --reach -D COUNT=2
int main(int count) {
    struct row { int cells[COUNT]; };
    struct row row = (struct row){};
    if (row.cells[0]) reach_error();
}
