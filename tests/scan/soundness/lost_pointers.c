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

int main(int count, char **words) {
    if (count == 1) through_a_volatile_struct();
    if (count == 2) through_assembly();
    if (count == 3) through_an_operand_in_memory();
    if (count == 4) volatile_member();
    volatile_on_one_side(count == 5);
}
