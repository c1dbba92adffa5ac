//= UNKNOWN --reach --timeout 5
//: outside the program
void receive(unsigned char *item), tick(void);
int main(void) {
    int *slot;
    receive((unsigned char *)&slot);
    int *done = slot;
    *done = 0;
    tick();
    if (*done) reach_error();
}
