// A pointer that is read from an argument's memory does not spoil a counterexample.
//= FALSE --entry skip_blanks -D STEP=0
//= TRUE --entry skip_blanks -D STEP=1
//= FALSE --entry skip_records -D STEP=0
//= TRUE --entry skip_records -D STEP=1
//= FALSE --entry skip_nested -D STEP=0
//= FALSE --entry main -D STEP=0
//= FALSE --entry length -D STEP=0
struct reader { unsigned char *at, *end; int records; };
struct parser { int depth; struct reader *reader; };
struct node { struct node *next; };

void skip_blanks(const char **cursor) {
  while (**cursor == ' ' || **cursor == '\t') *cursor += **cursor == ' ' ? 1 : STEP;
}

void skip_records(struct reader *reader) {
  for (unsigned char *at = reader->at; at < reader->end;) at += *at + STEP;
}

void skip_nested(struct parser *parser) {
  struct reader *reader = parser->reader;
  while (reader->at < reader->end && reader->at[0] == 7) {
    reader->at += reader->at[1];
    reader->records ^= 1;
  }
}

int length(struct node *node) {
  int count = 0;
  for (; node; node = node->next) count = 1;
  return count;
}

int main(int argc, char **argv) {
  for (int i = 1; i < argc;) i += argv[i][0] == '-' ? STEP : 1;
}
