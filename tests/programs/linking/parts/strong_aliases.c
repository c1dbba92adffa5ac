static int other(void) { return 2; }
int handler(void) __attribute__((alias("other")));
int hook(void) { return 2; }
int late(void) { return 2; }
int late(void) __attribute__((weak));
