/* flags: -Werror */
void *arguments(void) { return __builtin_apply_args(); }
int nested(int n) { int inner(void) { return n; } return inner(); }
void *builtin(void) { return __builtin_apply(0, 0, 0); }
__attribute__((ms_abi)) int attribute(void) { return 0; }
_Float128 quadruple(_Float128 x) { return x + x; }
int table __attribute__((section(".ctors"))) = 1;
static inline void unused(void) { __builtin_apply_args(); }
int translated(void) { return (arguments() != 0); }
