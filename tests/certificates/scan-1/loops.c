struct node { struct node *next; };
void count(int n) { for (int i = 0; i < n; i++); }
int length(const struct node *at) { int n = 0; for (; at; at = at->next) n = 1; return n; }
void serve(void) { for (;;); }
void skip(const unsigned char *bytes, unsigned size) { for (unsigned at = 0; at < size; at += bytes[at]); }
