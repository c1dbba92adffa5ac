// Two enums are not compatible, though each acts as `unsigned`.
//= UNKNOWN --reach -D 'SAME=__builtin_types_compatible_p(enum mode, enum speed)'
//: telling enums apart
//= UNKNOWN --reach -D 'SAME=__builtin_types_compatible_p(typeof(&mode), typeof(&speed))'
//= UNKNOWN --reach -D 'SAME=__builtin_types_compatible_p(typeof(mode), typeof(speed))'
//= UNKNOWN --reach -D 'SAME=__builtin_types_compatible_p(typeof(mode_of()), typeof(speed_of()))'
//= UNKNOWN --reach -D 'SAME=__builtin_types_compatible_p(typeof((enum mode)0), typeof((enum speed)0))'
//= UNKNOWN --reach -D 'SAME=__builtin_types_compatible_p(typeof(mode = 0), typeof(speed = 0))'
//= UNKNOWN --reach -D 'SAME=__builtin_types_compatible_p(typeof((0, mode)), typeof((0, speed)))'
//= UNKNOWN --reach -D 'SAME=_Generic(mode, enum speed: 1, default: 0)'
//= TRUE --reach -D 'SAME=_Generic(mode, enum mode: 1, default: 0)'
//= TRUE --reach -D 'SAME=_Generic(mode, unsigned: 1, default: 0)'
//= TRUE --reach -D 'SAME=__builtin_types_compatible_p(typeof(mode), enum mode)'
enum mode { IDLE } mode, mode_of(void);
enum speed { SLOW } speed, speed_of(void);

int main(void) { assert(SAME); }
