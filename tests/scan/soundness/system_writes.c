// Writes of the system's and of assembly that no pointer argument shows.
#include <math.h>
#include <pwd.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

void through_assembly(void) {
    int i = 0;
    while (i < 10) { i++; __asm__ volatile("movl $0, (%0)" :: "r"((long)&i) : "memory"); } // not ends
}

void set_by_assembly(void) {
    int done = 0;
    while (!done) __asm__ volatile("movl $1, (%0)" :: "r"((long)&done) : "memory"); // not hangs
}

void with_a_fence(void) {
    for (int i = 0; i < 10; i++) __asm__ volatile("mfence" ::: "memory"); // ends
}

void through_a_system_call(void) {
    int i = 0;
    long address = (long)&i;
    while (i < 10) { i++; syscall(SYS_read, 0, address, 4); } // not ends
}

void sign_of_gamma(void) {
    while (signgam < 10) { signgam++; lgamma(2.0); } // not ends
}

static int signals;
static void handler(int number) { signals = 0; }
void install(void) { signal(SIGALRM, handler); }
void suspends(const sigset_t *mask) { while (signals < 10) { signals++; sigsuspend(mask); } } // not ends
void sleeps(void) { while (signals < 10) { signals++; sleep(1); } } // not ends

__attribute__((section("counters"))) static int counter;
extern int __start_counters[];
void through_a_section(void) {
    while (counter < 10) { counter++; __start_counters[0] = 0; } // not ends
}


void in_an_earlier_result(struct passwd *entry) {
    while (entry->pw_uid < 10) { entry->pw_uid++; getpwent(); } // not ends
}
