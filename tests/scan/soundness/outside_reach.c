// The ways in which a function without a body gets at a loop's counter.
#include <stdarg.h>
#include <stdint.h>
struct device { int state; void (*hook)(void); };
struct buffer { int *cell; };
union message { char raw[16]; int *cell; };
extern struct device *const device;
extern int *offered;
struct device *find(void);
void run(void), fill(va_list), set_up(const struct buffer *), post(union message), take(void *);
void ask(int *(*)(void)), ask_into(void (*)(struct buffer *)), run_at(uintptr_t);

static int described, given, stored, hooked, numbered;
static const struct buffer descriptor = {&described};
static int *give(void) { return &given; }
static void give_into(struct buffer *buffer) { buffer->cell = &stored; }
static void reset_hooked(void) { hooked = 0; }
static void reset_numbered(void) { numbered = 0; }
static void pass_on(int count, ...) { va_list list; va_start(list, count); fill(list); va_end(list); }

void in_list(void) { for (int i = 0; i < 9; i++) pass_on(1, &i); } // not ends
void behind_global(void) { for (; device->state < 9; device->state++) run(); } // not ends
void in_global(void) { for (int i = 0; i < 9; i++) { offered = &i; run(); } } // not ends
void behind_descriptor(void) { set_up(&descriptor); for (; described < 9; described++) run(); } // not ends
void in_union(void) { for (int i = 0; i < 9; i++) post((union message){.cell = &i}); } // not ends
void behind_number(void) { for (int i = 0; i < 9; i++) take((void *)((uintptr_t)&(struct buffer){&i} & -4)); } // not ends
void from_callback(void) { for (; given < 9; given++) ask(give); } // not ends
void given_by_callback(void) { for (; stored < 9; stored++) ask_into(give_into); } // not ends
void in_result(void) { for (struct device *own = find(); own->state < 9; own->state++) run(); } // not ends
void hook_in_result(void) { find()->hook = reset_hooked; for (; hooked < 9; hooked++) run(); } // not ends
void hook_as_number(void) { for (; numbered < 9; numbered++) run_at((uintptr_t)reset_numbered); } // not ends
