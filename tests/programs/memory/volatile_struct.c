// Copying a struct reads its volatile members.
//= FALSE -D 'DEVICE=volatile struct { int busy; }'
//= FALSE -D 'DEVICE=struct { volatile unsigned busy : 1; }'
//= FALSE -D 'DEVICE=union { volatile char busy; int word; }'
//= TRUE -D 'DEVICE=struct { int busy; volatile int other; }'
DEVICE device;
int main(void) {
  for (;;) {
    typeof((0, device)) copy = device;
    if (!copy.busy) break;
  }
}
