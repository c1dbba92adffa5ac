// The model's own variables have these names too, and must stay apart from the program's.
//= FALSE --reach --entry load
//= TRUE --entry load
unsigned char memory[4096];
unsigned long address;
void load(const unsigned char *rom, unsigned at) {
  memory[at] = rom[at];
  if (memory[at]) reach_error();
  for (address = (unsigned long)rom; address > (unsigned long)memory; address--) {}
}
