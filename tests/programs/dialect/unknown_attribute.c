//= UNKNOWN --reach -D 'MARK=__attribute__((ms_struct))'
//: the attribute ms_struct
//= UNKNOWN --reach -D 'MARK=_Pragma("new_layout")'
//: #pragma new_layout
//= TRUE --reach -D 'MARK=__attribute__((deprecated, designated_init))'
//= TRUE --reach -D 'MARK=_Pragma("merger(0, \"a.i\", \"\")")'
struct MARK mixed { char a : 1; int b : 1; };
int never_called(void) __attribute__((from_the_future));
int main(void) {
    if (sizeof(struct mixed) != 4) reach_error();
}
