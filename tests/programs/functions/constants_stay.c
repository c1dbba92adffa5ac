//= UNKNOWN --reach --timeout 2 -D 'TEXT="on"'
//= UNKNOWN --reach --timeout 2 -D TEXT=fixed
//= FALSE --reach -D TEXT=loose
void show(const char *);
static const char fixed[] = "on";
static char loose[] = "on";
int main(void) {
    const char *text = TEXT;
    show(text);
    if (*text != 'o') reach_error();
}
