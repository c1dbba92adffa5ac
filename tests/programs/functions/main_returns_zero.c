//= TRUE --reach
void reach_error(void);
int depth;
int main(void) {
    if (depth++ == 0 && main() != 0) reach_error();
}
