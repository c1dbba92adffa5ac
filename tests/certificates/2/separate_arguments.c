int main(int argc, char **argv) {
  while (argv[1][0] == '-') {}
}
