// The code around `main` runs some sections.
//= UNKNOWN -D 'NAME=".init" "_array"'
//: the constructor attribute
//= UNKNOWN -D 'NAME=".init8"'
//: the constructor attribute
//= UNKNOWN -D 'NAME=".init\137array"'
//: the attribute section
//= TRUE -D 'NAME=".init.data"'
static void spin(void) { for (;;); }
static void (*first)(void) __attribute__((section(NAME), used)) = spin;
int main(void) {}
