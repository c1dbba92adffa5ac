volatile unsigned char ticks;
void on_tick(void) { ticks++; }

int main(void) {
    while (ticks < 3) {}
}
