//= TRUE --reach -- -std=c2x
//= TRUE --reach --cc clang -- -std=c2x
struct [[gnu::packed]] pair { char tag; [[maybe_unused]] int value; };
_Static_assert(0b101 == 5);
[[nodiscard]] int second(int, int b) { return b; }
#ifdef __clang__
enum small : unsigned char { ONE = 1 };
_BitInt(7) never_used(void);
#else
enum [[gnu::packed]] small { ONE = u8'\1' };
#endif
int main(void) {
    struct pair zero = {};
    switch (second(0, 1'000)) {
    case 1000: [[fallthrough]];
    default: break;
    case 1: reach_error();
    }
    if (sizeof zero != 5 || zero.value || sizeof(enum small) != ONE) reach_error();
}
