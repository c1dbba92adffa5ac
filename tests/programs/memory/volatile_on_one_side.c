//= FALSE --reach
void reach_error(void);
int plain;
volatile int status;
int main(void) {
    if (*(plain ? &plain : &status) != 0) reach_error();
}
