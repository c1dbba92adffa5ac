// Facts that no test of the program suggests: a bit that stays set, and the order of two counters.
//= TRUE --entry kept_bit
//= TRUE --entry ordered_pair
//= TRUE --entry one_hot
unsigned __VERIFIER_nondet_uint(void);

void kept_bit(unsigned long long left, unsigned long long step) {
    step |= 0x100;
    while (left > 0x10000) {
        left -= step & 0xfff;
        step ^= (left * 2654435761u) & 0xff;
    }
}

void ordered_pair(int rounds) {
    int made = 0, sent = 0, acknowledged = 0;
    while (rounds-- > 0) {
        made++;
        if (__VERIFIER_nondet_uint()) sent++;
        if (__VERIFIER_nondet_uint()) acknowledged = sent;
    }
    for (int open = made - acknowledged; open != 0; open--) {}
}

void one_hot(unsigned requests, int turns) {
    unsigned grant = 1;
    while (turns-- > 0) grant = grant << 1 | grant >> 31;
    if (!requests) return;
    while (!(requests & grant)) grant = grant << 1 | grant >> 31;
}
