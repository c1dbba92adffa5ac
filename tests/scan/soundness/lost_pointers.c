// Pointers that pass through what the scan does not follow.
struct holder { int *to; };
struct port { volatile int ready; };
static volatile struct holder shared;
static struct port port;
static volatile int status;
static int plain;

static void through_a_volatile_struct(void) {
    int i;
    struct holder own = {&i};
    shared = own;
    struct holder copy = shared;
    for (i = 0; i < 10; i++) *copy.to = 0; // not ends
}

static void through_assembly(void) {
    int i, *same;
    __asm__("mov %1, %0" : "=r"(same) : "r"(&i));
    for (i = 0; i < 10; i++) *same = 0; // not ends
}

static void through_an_operand_in_memory(void) {
    int i = 0, *same;
    __asm__("lea %1, %0" : "=r"(same) : "m"(i));
    for (; i < 10; i++) *same = 0; // not ends
}

static void volatile_member(void) {
    struct port copy;
    port.ready = 1;
    do copy = port; while (!copy.ready); // not ends
}

static void volatile_on_one_side(int which) {
    status = plain = 1;
    while (!*(which ? &plain : &status)) {} // not ends
}

static void through_a_member_of_bytes(void) {
    int i, *own = &i, *same;
    struct { unsigned char bytes[sizeof own]; } sent, received;
    __builtin_memcpy(sent.bytes, &own, sizeof own);
    for (unsigned k = 0; k < sizeof own; k++) received.bytes[k] = sent.bytes[k]; // ends
    __builtin_memcpy(&same, received.bytes, sizeof own);
    for (i = 0; i < 10; i++) *same = 0; // not ends
}

static void through_half_words(void) {
    int i, *own = &i, *same;
    unsigned short sent[sizeof own / 2], received[sizeof own / 2];
    __builtin_memcpy(sent, &own, sizeof own);
    for (unsigned k = 0; k < sizeof own / 2; k++) received[k] = sent[k]; // ends
    __builtin_memcpy(&same, received, sizeof own);
    for (i = 0; i < 10; i++) *same = 0; // not ends
}

static void twice_as_far(char *start, char *at) {
    for (start[2] = 0; start[2] < 10; start[2]++) *(at + (at - start)) = 0; // not ends
}

int main(int count, char **words) {
    if (count == 1) through_a_volatile_struct();
    if (count == 2) through_assembly();
    if (count == 3) through_an_operand_in_memory();
    if (count == 4) volatile_member();
    if (count == 6) through_a_member_of_bytes();
    if (count == 7) through_half_words();
    if (count == 8) { char text[4]; twice_as_far(text, text + 1); }
    volatile_on_one_side(count == 5);
}
