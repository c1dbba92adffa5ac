//= FALSE --reach --entry write_to -D 'CALL=static int *const table[] = {&target}; write_to(table[0])'
//= FALSE --reach --entry write_to -D 'CALL=__sync_lock_release(&lock); __builtin_apply_args(); write_to(&target)'
//= FALSE --reach --entry write_to -D 'CALL=void inner(void) { write_to(&target); } inner()'
//= UNKNOWN --reach --entry write_at -D 'CALL=write_at((unsigned long)&target)'
//= TRUE --reach --entry write_at -D 'CALL=write_to(&target)'
static int target, lock;
void write_to(int *pointer) {
    target = 0;
    *pointer = 1;
    if (target) reach_error();
}
void write_at(unsigned long address) { write_to((int *)address); }
void caller(void) { CALL; }
