//= UNKNOWN --reach --timeout 2
static int ticks;
void yield(void);
_Noreturn void start(int *, void (*)(void));
static void task(void) {
    ticks = 0;
    yield();
    if (ticks) reach_error();
}
int main(void) { start(&ticks, task); }
