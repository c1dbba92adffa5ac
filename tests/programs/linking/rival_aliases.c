//= TRUE --reach -D 'E=handler() == 2' tests/programs/linking/parts/strong_aliases.c
//= UNKNOWN --reach -D 'E=fallback() == 1' tests/programs/linking/parts/strong_aliases.c
//: another name
//= UNKNOWN --reach -D 'E=as_unsigned > 0' tests/programs/linking/parts/strong_aliases.c
//: another name
//= UNKNOWN --reach -D 'E=late() == 1' tests/programs/linking/parts/strong_aliases.c
//: `weak` after the definition
void reach_error(void);
static int own(void) { return 1; }
int handler(void) __attribute__((weak, alias("own")));

__attribute__((weak)) int hook(void) { return 1; }
int fallback(void) __attribute__((alias("hook")));

int negative = -1;
extern unsigned as_unsigned __attribute__((alias("negative")));

__attribute__((weak)) int late(void) { return 1; }

int main(void) {
    if (!(E)) reach_error();
}
