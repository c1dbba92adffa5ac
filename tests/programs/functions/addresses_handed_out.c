//= UNKNOWN --reach -D 'HAND=start((unsigned long)buffer)'
//: became an integer
//= UNKNOWN --reach -D 'HAND=*(char **)0x4000 = buffer'
//: became an integer
//= UNKNOWN --reach -D 'HAND=submit(buffer)'
//: an earlier call
//= TRUE --reach -D 'HAND=start(4)'
void start(unsigned long), submit(const char *), finish(void);
char buffer[4];
int main(void) {
    HAND;
    buffer[0] = 0;
    finish();
    if (buffer[0]) reach_error();
}
