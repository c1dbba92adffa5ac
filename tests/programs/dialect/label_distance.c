//= UNKNOWN --reach --timeout 1 -D 'E=&&second - &&first == 1'
//= UNKNOWN --reach --timeout 1 -D 'E=&&second > &&first'
//= TRUE --reach -D 'E=&&first - &&first == 0'
void reach_error(void);
int main(void) {
first:
    if (!(E)) reach_error();
second:
    return 0;
}
