//= TRUE --entry unmap
//= FALSE --entry unmap -D BUG
#include <stdint.h>
#define PAGE 4096u
extern void flush(uint32_t address);

void unmap(uint32_t start, uint32_t length) {
  uint32_t end = (start + length + PAGE - 1) & ~(PAGE - 1);
#ifndef BUG
  start &= ~(PAGE - 1);
#endif
  for (uint32_t address = start; address != end; address += PAGE) flush(address);
}
