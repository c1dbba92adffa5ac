int external(void) { return 0; }
inline int exported(void) { return 0; }
extern int exported(void);
int tentative;
int weak __attribute__((weak)) = 5;
int common[1];
