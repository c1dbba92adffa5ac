//= TRUE -D LAST=510
//= FALSE -D LAST=600
//= FALSE -D LAST=300 -D 'NEXT=link[link[at] + 1]'
// The links form no cycle, unless the last one closes it. Cells that the list leaves out are 0.
#define TWO(n) (n) / 2, (n) / 3
#define TEN(n) TWO(n), TWO(n + 2), TWO(n + 4), TWO(n + 6), TWO(n + 8)
#define FIFTY(n) TEN(n), TEN(n + 10), TEN(n + 20), TEN(n + 30), TEN(n + 40)
#ifndef NEXT
#define NEXT link[at]
#endif
static const unsigned short link[700] = {FIFTY(0), FIFTY(50), FIFTY(100), [300] = 599, [599] = 7, LAST};
int main(void) {
  unsigned at = __VERIFIER_nondet_uint();
  if (at < 700)
    while (at) at = NEXT;
}
