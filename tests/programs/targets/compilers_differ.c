//= TRUE --reach -D FIRST=2 -D SUM=0 -D SIZE=5
//= TRUE --reach -D FIRST=1 -D SUM=1 -D SIZE=8 --cc clang
int calls;
int next(void) { return ++calls; }
int first(int a, int b) { return a; }
struct { unsigned long long wide : 40; } bits = {0xffffffffff};
struct late { char tag;
#pragma pack(1)
    int value; };
int main(void) {
    if (first(next(), next()) != FIRST || (bits.wide + 1) >> 39 >> 1 != SUM || sizeof(struct late) != SIZE) reach_error();
}
