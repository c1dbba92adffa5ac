//= UNKNOWN --reach --timeout 2 -D 'OPERAND="r"(&cell)' -D 'MOVE="mov"'
//= UNKNOWN --reach --timeout 2 -D 'OPERAND="m"(cell)' -D 'MOVE="lea"'
int cell;
int main(void) {
    unsigned long address;
    __asm__(MOVE " %1, %0" : "=r"(address) : OPERAND);
    *(int *)address = 1;
    if (cell) reach_error();
}
