//= UNKNOWN --reach --cc clang -D POP
//: second_opinion.c:15:1: the compiler disagrees
//= TRUE --reach -D POP
//= UNKNOWN --reach --cc clang
//: #pragma pack ONE
//= TRUE --reach
// Only clang takes an alignment after `pop`, or expands the macro.
#define ONE 1
#ifdef POP
#pragma pack(push)
#pragma pack(pop, 1)
#else
#pragma pack(ONE)
#endif
struct pair { char tag; int value; };
int main(void) {
    struct pair pair;
    if ((char *)&pair.value - &pair.tag != 4) reach_error();
}
