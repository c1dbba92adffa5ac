//= TRUE --reach
#pragma pack(push, outer, 2)
#pragma pack(push, 1)
#pragma pack(pop, outer)
struct natural { char tag; int value; };
#pragma pack(2)
#pragma pack(pop)
#pragma pack(3)
struct still_two { char tag; int value; };
int main(void) {
    if (sizeof(struct natural) != 8 || sizeof(struct still_two) != 6) reach_error();
}
