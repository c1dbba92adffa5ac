//= UNKNOWN --reach --interrupt isr
//: an atomic struct
struct pair { int a, b; };
_Atomic struct pair shared;
void isr(void) { shared = (struct pair){1, 1}; }
int main(void) {
    struct pair own = shared;
    if (own.a != own.b) reach_error();
}
