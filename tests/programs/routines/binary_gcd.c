//= TRUE --entry gcd
//= FALSE --entry gcd -D BUG
unsigned gcd(unsigned u, unsigned v) {
#ifndef BUG
  if (u == 0) return v;
#endif
  if (v == 0) return u;
  int shift = 0;
  while (((u | v) & 1) == 0) { u >>= 1; v >>= 1; shift++; }
  while ((u & 1) == 0) u >>= 1;
  do {
    while ((v & 1) == 0) v >>= 1;
    if (u > v) { unsigned t = u; u = v; v = t; }
    v -= u;
  } while (v != 0);
  return u << shift;
}
