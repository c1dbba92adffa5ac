// Two kinds of node, with a link and a number at the same offset.
//= TRUE
void *malloc(unsigned long), *calloc(unsigned long, unsigned long);
struct word { struct word *next; int seen; };
struct line { struct line *next; struct word *words; };
int main(void) {
  struct line *lines = 0;
  for (int i = __VERIFIER_nondet_int(); i > 0; i--) {
    struct line *line = calloc(1, sizeof *line);
    for (int j = __VERIFIER_nondet_int(); j > 0; j--) {
      struct word *word = malloc(sizeof *word);
      word->next = line->words;
      line->words = word;
    }
    line->next = lines;
    lines = line;
  }
  for (; lines; lines = lines->next)
    for (struct word *word = lines->words; word; word = word->next) word->seen = 1;
}
