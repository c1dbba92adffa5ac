// Lengths that C does or does not evaluate, and initialisers that are overridden.
//= UNKNOWN --reach -D 'E=_Alignof(int[n++]), n == 2'
//= UNKNOWN --reach -D 'E=({ int (*p)[n] = 0; typeof(p++) q; !p; })'
//= UNKNOWN --reach -D 'E=(int[2]){[0] = n++, [0] = 7}, n == 3'
//= UNKNOWN --reach -D 'E=(struct outer){.pair = other, .pair.a = 1}.pair.b == 6'
//= TRUE --reach -D 'E=(struct pair){.b = n++, .a = 1}.b == 2'
//= UNKNOWN --reach -D 'E=({ struct { int a[2], b; } s = {(int[2]){1, 2}, 3}; s.b == 3; })'
void reach_error(void);
struct outer { struct pair { int a, b; } pair; };
struct pair other = {5, 6};

int main(void) {
  int n = 2;
  if (!(E)) reach_error();
}
