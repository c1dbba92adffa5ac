#define NULL 0
void *malloc(unsigned long);
int __VERIFIER_nondet_int(void);
struct job { int priority; struct job *below; };

int main(void) {
  struct job *top = NULL, *bottom = NULL;
  for (int count = __VERIFIER_nondet_int(); count > 0; count--) {
    struct job *job = malloc(sizeof *job);
    if (!job) return 1;
    job->priority = __VERIFIER_nondet_int();
    job->below = top;
    top = job;
    if (!bottom) bottom = job;
  }
  for (struct job *job = top; job; job = job->below) job->priority = 0;
}
