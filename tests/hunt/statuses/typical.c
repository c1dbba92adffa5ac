// Loops that end for sizes `n` up to 315 and for `k` up to 15. Each paragraph is one program, in which
// `$` stands for its number.

void typical$(int n, int k) {
    LOOP for (int i = 0; HEAD i < n; i++) AT(bytes$, bytes$ + i) = k;
}

void typical$(int n, int k) {
    LOOP for (int i = n - 1; HEAD i >= 0; i--) if (AT(bytes$, bytes$ + i) == k) break;
}

void typical$(int n, int k) {
    LOOP for (int i = 0; HEAD i < n; i += 4) AT(bytes$, bytes$ + i) = 0;
}

void typical$(int n, int k) {
    int left = n;
    LOOP while (HEAD left > 0) {
        int part = left < k + 1 ? left : k + 1;
        left -= part;
    }
}

void typical$(int n, int k) {
    int low = 0;
    int high = n;
    LOOP while (HEAD low < high) {
        int middle = (low + high) / 2;
        if (AT(bytes$, bytes$ + middle) < k) low = middle + 1;
        else high = middle;
    }
}

void typical$(int n, int k) {
    int at = 0;
    LOOP while (HEAD at + 1 < n) {
        int length = AT(bytes$, bytes$ + at);
        if (length == 0) break;
        if (length == 1) { at++; continue; }
        at += length;
    }
}

void typical$(int n, int k) {
    unsigned char *p = bytes$ + k, *end = bytes$ + n;
    LOOP while (HEAD p < end && AT(bytes$, p) > 1) p++;
}

void typical$(int n, int k) {
    int length = 0;
    LOOP while (HEAD AT(bytes$, bytes$ + length)) length++;
}

void typical$(int n, int k) {
    int rest = n;
    LOOP do { HEAD AT(bytes$, bytes$ + k) = rest % 10; rest /= 10; } while (rest > 0);
}

void typical$(int n, int k) {
    int bits = n;
    LOOP while (HEAD bits > 0) if (k & 1) bits >>= 1; else bits &= bits - 1;
}

void typical$(int n, int k) {
    int size = k + 1;
    LOOP while (HEAD size < n) size *= 2;
}

void typical$(int n, int k) {
    LOOP for (struct node$ *at = nodes$; HEAD at; at = at->next) if (at->key == k + 1) break;
}

void typical$(int n, int k) {
    LOOP for (int i = 0; HEAD i < k; i++)
        LOOP for (int j = i + 1; HEAD j < n; j++) if (AT(bytes$, bytes$ + j) == i) break;
}

void typical$(int n, int k) {
    int tries = 0;
    LOOP for (;;) { HEAD 0;
        if (++tries >= n) break;
    }
}

struct reader$ { int at; int size; };
static void take$(struct reader$ *from, long *byte) {
    if (from->at >= from->size) *byte = -1;
    else *byte = AT(bytes$, bytes$ + from->at), from->at++;
}
void typical$(int n, int k) {
    struct reader$ from = {0, n};
    LOOP for (long byte = 0; HEAD byte >= 0;) take$(&from, &byte);
}

void typical$(int n, int k) {
    int a = n;
    int b = k;
    LOOP while (HEAD b > 0) { int rest = a % (b ? b : 1); a = b; b = rest; }
}

void typical$(int n, int k) {
    int slot = n & 15;
    LOOP for (int probes = 0; HEAD probes < 16 && AT(bytes$, bytes$ + slot) > 2; probes++) slot = (slot + 1) & 15;
}

static void halve$(int size) { DESCENT(size)
    if (size > 1) halve$(size / 2 + size % 2);
}
void typical$(int n, int k) { halve$(n); }

void typical$(int n, int k) {
    int i = 0;
    int j = n - 1;
    LOOP; again: HEAD 0;
    if (AT(bytes$, bytes$ + (i & 255)) < k) i++; else j--;
    if (i < j) goto again;
}
