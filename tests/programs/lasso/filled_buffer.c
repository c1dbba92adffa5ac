// The hang needs four exact bytes, in a buffer that a long loop has filled.
//= FALSE -D 'WRONG=size > 1000 && size < 0xf0000000' -D CELL='unsigned char'
//= FALSE -D 'WRONG=size > 1000 && size < 0xf0000000' -D CELL=char
//= TRUE -D 'WRONG=size > 1000' -D CELL=char
CELL file[600];
int main(void) {
  for (int i = 0; i < 599; i++) file[i] = __VERIFIER_nondet_uchar();
  for (unsigned at = 0; at < 590;) {
    unsigned char *head = (unsigned char *)file + at;
    unsigned size = head[0] | head[1] << 8 | head[2] << 16 | (unsigned)head[3] << 24;
    if (WRONG) return 1;
    at += size + 77;
  }
}
