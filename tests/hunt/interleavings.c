// Prints the graph of a program's interleavings. `step` runs the main program to its next gap, or
// one handler, and the state is all that either keeps.
#include <stdio.h>
#include <string.h>

typedef struct { unsigned char a, b, c, t, u, place, masked, open, failed, ended; } State;
static State s, states[1 << 16];
static int seen;

#define YIELD(n, is_open) s.open = (is_open); s.place = n; return; case n:
#define GAP(n) YIELD(n, !s.masked)
#define END s.ended = 1, s.open = 0; return
#define CHECK(condition) if (!(condition)) { s.failed = 1; END; }

// One line for each step: source, target, the handler or 0, and whether one could have started,
// whether the atom held on the way, whether the target has failed, and whether it has ended.
static void explore(void (*step)(int handler, int input), int handlers) {
    int count = 1;
    memset(states, 0, sizeof *states);
    for (int from = 0; from < count; from++)
        for (int move = 0; move < 2 + states[from].open * handlers; move++) {
            int handler = move < 2 ? 0 : move - 1, to = 0;
            s = states[from], seen = 0;
            step(handler, move & 1);
            while (to < count && memcmp(&s, &states[to], sizeof s)) to++;
            if (to == count) states[count++] = s;
            printf("%d %d %d %d %d %d %d\n", from, to, handler, states[from].open, seen, s.failed, s.ended);
        }
    puts("");
}
