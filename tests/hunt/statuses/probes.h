// The marks in a hunted program, which are nothing to bwbv. Those of one loop stand on its line.
#ifdef ORACLE
void enter(int loop), at_head(int loop), descend(int loop, long argument);
void *within(const void *at, unsigned long size, const void *object, unsigned long whole);
#define LOOP if (enter(FIRST_LINE + __LINE__), 0); else
#define HEAD at_head(FIRST_LINE + __LINE__),
#define DESCENT(argument) descend(FIRST_LINE + __LINE__, (long)(argument));
#define AT(array, pointer) (*(__typeof__(pointer))within(pointer, sizeof *(pointer), array, sizeof array))
#else
#define LOOP
#define HEAD
#define DESCENT(argument)
#define AT(array, pointer) (*(pointer))
#endif

typedef unsigned word;
