//= UNKNOWN --reach --timeout 2 -D 'CODE=on_failure(reach_error)'
//= UNKNOWN --reach --timeout 2 -D 'CODE=on_failure(task); ready = 1; schedule()'
//= TRUE --reach -D 'CODE=on_failure(task); schedule()'
void reach_error(void), on_failure(void (*)(void));
_Noreturn void schedule(void);
int ready;
void task(void) {
    if (ready) reach_error();
}
int main(void) { CODE; }
