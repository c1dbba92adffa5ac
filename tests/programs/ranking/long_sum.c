//= TRUE -D BACK=199
//= FALSE -D BACK=200
// Past some length a sum is bundled, which must keep its value: each round takes at least 200.
#define ONE n -= __VERIFIER_nondet_bool() ? 2 : 1;
#define TEN ONE ONE ONE ONE ONE ONE ONE ONE ONE ONE
#define FIFTY TEN TEN TEN TEN TEN
int main(void) {
  for (int n = __VERIFIER_nondet_int(); n > 0; n += BACK) {
    FIFTY FIFTY FIFTY FIFTY
  }
}
