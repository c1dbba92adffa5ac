// The walk ends because an earlier loop made every length positive.
//= TRUE -D LEAST=1
//= FALSE -D LEAST=0
unsigned char __VERIFIER_nondet_uchar(void);

int main(void) {
  int size = __VERIFIER_nondet_uchar() * 64 + 1;
  int lengths[size];
  for (int i = 0; i < size; i++) lengths[i] = __VERIFIER_nondet_uchar() + LEAST;
  for (int at = 0; at < size; at += lengths[at]) {}
}
