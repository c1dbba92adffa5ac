struct tree { struct tree *left, *right; };

unsigned factorial(unsigned n) { return n ? n * factorial(n - 1) : 1; } // ends
unsigned by_twos(unsigned n) { return n ? by_twos(n - 2) + 1 : 0; } // unproved
int size(const struct tree *t) { return t ? 1 + size(t->left) + size(t->right) : 0; } // ends-if acyclic

void split(int low, int high) { // ends
    if (high - (long)low < 2) return;
    int middle = low + (high - (long)low) / 2;
    split(low, middle);
    split(middle, high);
}
