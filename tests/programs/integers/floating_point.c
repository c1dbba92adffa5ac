//= TRUE -D 'TEST=i < 10 && f < 1.0'
//= UNKNOWN -D 'TEST=f < 1.0' --timeout 2
int main(void) {
  float f = 0;
  for (int i = 0; TEST; i++) f += 0.25;
}
