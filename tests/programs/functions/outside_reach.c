// The ways in which a function without a body gets at memory, or at a callback.
//= UNKNOWN --reach --entry in_list --timeout 1
//= UNKNOWN --reach --entry behind_global --timeout 1
//= UNKNOWN --reach --entry behind_constant --timeout 1
//= UNKNOWN --reach --entry hook_behind_global --timeout 1
//= UNKNOWN --reach --entry behind_descriptor --timeout 1
//= FALSE --reach --entry in_union
//= UNKNOWN --reach --entry behind_number -D NUMBER --timeout 1
//= UNKNOWN --reach --entry from_callback --timeout 1
//= UNKNOWN --reach --entry given_by_callback --timeout 1
//= UNKNOWN --reach --entry in_result --timeout 1
//= UNKNOWN --reach --entry hook_in_result --timeout 1
//= UNKNOWN --reach --entry in_any_table --globals any --timeout 1
#include <assert.h>
#include <stdarg.h>
#include <stdint.h>
struct device { int state; void (*hook)(void); };
struct buffer { int *cell; };
union message { char raw[16]; int *cell; };
extern struct device *device, *const fixed_device;
struct device *find(void);
void run(void), fill(va_list), set_up(const struct buffer *), post(union message), take(void *);
void ask(int *(*)(void)), ask_into(void (*)(struct buffer *));

static int marked, cell;
static void mark(void) { marked = 1; }
static int *give(void) { return &cell; }
static void give_into(struct buffer *buffer) { buffer->cell = &cell; }
static void pass_on(int count, ...) { va_list list; va_start(list, count); fill(list); va_end(list); }
static const struct buffer descriptor = {&cell};
struct device table = {0, mark};

void in_list(void) { int own = 0; pass_on(1, &own); assert(own == 0); }
void behind_global(void) { struct device *own = device; own->state = 0; run(); assert(own->state == 0); }
void behind_constant(void) { fixed_device->state = 0; run(); assert(fixed_device->state == 0); }
void hook_behind_global(void) { device->hook = mark; run(); assert(!marked); }
void behind_descriptor(void) { set_up(&descriptor); cell = 0; run(); assert(cell == 0); }
void in_union(void) { int own = 0; union message sent; sent.cell = &own; post(sent); assert(own == 0); }
// The cast would bear on every other entry.
#ifdef NUMBER
void behind_number(void) {
    struct buffer own = {&cell};
    uintptr_t address = (uintptr_t)&own;
    take((void *)address);
    assert(cell == 0);
}
#endif
void from_callback(void) { ask(give); assert(cell == 0); }
void given_by_callback(void) { ask_into(give_into); assert(cell == 0); }
void in_result(void) { struct device *own = find(); own->state = 0; run(); assert(own->state == 0); }
void hook_in_result(void) { find()->hook = mark; run(); assert(!marked); }
void in_any_table(void) { marked = 0; take(&table); assert(!marked); }
