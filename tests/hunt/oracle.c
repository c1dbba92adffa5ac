/* Decides a property of a deterministic program by running it on every input. A run that comes
   back to a state at a loop head (Brent's method) is a lasso, on which a formula is evaluated. */
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

enum { MOST_HEADS = 1 << 18, MOST_STATES = 1 << 21, ENDS = 1, REPEATS, FAILS, UNDECIDED };
enum { WORDS = 8 };

static sigjmp_buf escape;
static unsigned char trace[MOST_STATES], values[8][MOST_STATES];
static long long saved[WORDS], inputs[2];
static int length, cycle_start, heads, next_input;

static int input(void) { return inputs[next_input++]; }
static void reach_error(void) { siglongjmp(escape, FAILS); }
static void overflows(int signal) { siglongjmp(escape, UNDECIDED); }

static void observe(int p, int q) {
  if (length == MOST_STATES) siglongjmp(escape, UNDECIDED);
  trace[length++] = !!p | !!q << 1;
}

static void at_head(long long *state) {
  if (heads && !memcmp(state, saved, sizeof saved)) siglongjmp(escape, REPEATS);
  if (++heads > MOST_HEADS) siglongjmp(escape, UNDECIDED);
  if (!(heads & (heads - 1))) memcpy(saved, state, sizeof saved), cycle_start = length;
}

/* The formula is in postfix form. Two backward passes reach the fixed points of U and R. */
static int satisfies(const char *formula) {
  int top = -1;
  for (; *formula; formula++) {
    char op = *formula;
    top += strchr("pq", op) ? 1 : strchr("&|UR", op) ? -1 : 0;
    unsigned char *a = values[top], *b = values[top + 1], *out = values[7];
    out[cycle_start] = op == 'G' || op == 'R';
    for (int pass = 0; pass < 2; pass++)
      for (int i = length - 1; i >= 0; i--) {
        int next = i + 1 < length ? i + 1 : cycle_start;
        out[i] = op == 'p' ? trace[i] & 1 : op == 'q' ? trace[i] >> 1 : op == '!' ? !a[i]
               : op == '&' ? a[i] & b[i] : op == '|' ? a[i] | b[i] : op == 'X' ? a[next]
               : op == 'F' ? a[i] | out[next] : op == 'G' ? a[i] & out[next]
               : op == 'U' ? b[i] | (a[i] & out[next]) : b[i] & (a[i] | out[next]);
      }
    memcpy(a, out, length);
  }
  return values[0][0];
}

/* Prints true, false or undecided. The property is "termination", "reach" or a formula. */
static void decide(void (*program)(void), const char *property, int low, int high) {
  static int undecided;
  undecided = 0;
  signal(SIGILL, overflows), signal(SIGTRAP, overflows);
  for (inputs[0] = low; inputs[0] <= high; inputs[0]++)
    for (inputs[1] = low; inputs[1] <= high; inputs[1]++) {
      length = heads = next_input = 0;
      int ending = sigsetjmp(escape, 1);
      if (!ending) program(), ending = ENDS;
      if (ending != REPEATS || cycle_start == length) cycle_start = length - 1;
      if (ending == UNDECIDED) {
        if (++undecided > 4) goto done;
      } else if (!strcmp(property, "termination") ? ending == REPEATS
                 : !strcmp(property, "reach") ? ending == FAILS : !satisfies(property)) {
        puts("false");
        return;
      }
    }
done:
  puts(undecided ? "undecided" : "true");
}
