//= FALSE --reach --entry check --globals any -D 'E=!ticks'
//= FALSE --reach --entry check --globals any -D 'E=!counter()->count'
//= TRUE --reach --entry check --globals any -D 'E=*limit() == 7'
static int ticks;
struct counter { const int id; int count; };
void tick(void) { __asm__("incl ticks(%rip)"); }
static struct counter *counter(void) { static struct counter own; return (struct counter *)&own.id; }
static const int *limit(void) { static const int own[] = {7}; return &own[0]; }
void count(void) { counter()->count++; }
void check(void) { if (!(E)) reach_error(); }
