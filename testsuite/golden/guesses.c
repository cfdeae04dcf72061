/* flags: -O2 -Wno-return-local-addr */
int slow(int);
extern int outside;

int chooses(int n) { return __builtin_constant_p(n) ? n * 2 : slow(n); }
int never_constant(void) { return __builtin_constant_p(outside); }
void checks(char *to, char *from, unsigned long n) { __builtin___memcpy_chk(to, from, n, __builtin_object_size(to, 0)); }

int tells(int n) { return __builtin_constant_p(n); }
unsigned long measures(char *p) { return __builtin_object_size(p, 0); }
inline void *where(void) { here: return &&here; }
extern void *where(void);
