void reach_error(void);
unsigned char cells[64];

int main(void) {
    unsigned state = 1;
    for (int i = 0; i < 5000; i++) cells[(state = state * state + i) >> 26]++;
    unsigned char sum = 0;
    for (int i = 0; i < 64; i++) sum += cells[i];
    if (sum != 5000 % 256) reach_error();
}
