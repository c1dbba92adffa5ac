int main(void) {
    for (char c = 5; c >= 0; c--) {}
}
