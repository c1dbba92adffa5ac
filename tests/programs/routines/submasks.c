//= TRUE --entry count_submasks
//= FALSE --entry count_submasks -D BUG
unsigned count_submasks(unsigned mask) {
  unsigned count = 0;
  for (unsigned part = mask;; part = (part - 1) & mask) {
    count++;
#ifdef BUG
    if (part == 1) break;
#else
    if (part == 0) break;
#endif
  }
  return count;
}
