// In `main`, the tag is not the one that the file declares further down.
//= TRUE --reach
void reach_error(void);
int main(void) {
    struct node *p = 0;
    struct node { char bytes[3]; } nodes[2];
    p = nodes;
    if ((char *)(p + 1) - (char *)p != 3) reach_error();
}
struct node { long words[4]; };
