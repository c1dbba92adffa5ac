//= FALSE --reach
int main(void) {
    int unset, address = (long)&unset >> 4 & 1;
    if (address > 1 || unset == 12345) reach_error();
}
