// A pointer before its object survives a cell that is also written as bytes.
//= TRUE
//= FALSE --reach
#include <string.h>
static void clear(void *bytes, size_t size) { memset(bytes, 0, size); }
int main(void) {
  int cells[4];
  struct { int *at; } cursor;
  clear(&cursor, sizeof cursor);
  for (cursor.at = cells + 3; cursor.at >= cells; cursor.at--) {}
  reach_error();
}
