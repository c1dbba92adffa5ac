const int baud = 115200;
static int state;
static int own(void) { return 2 + state; }
int handler(void) { return 2; }
int shared(void) __attribute__((alias("own")));
