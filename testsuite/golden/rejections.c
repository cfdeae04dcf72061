/* flags: -Werror */
int assembly(void) { __asm__("nop"); return 0; }
int nested(int n) { int inner(void) { return n; } return inner(); }
void *builtin(void) { return __builtin_return_address(0); }
__attribute__((ms_abi)) int attribute(void) { return 0; }
_Float128 quadruple(_Float128 x) { return x + x; }
int table __attribute__((section("registry"))) = 1;
static inline void unused(void) { __asm__("nop"); }
int translated(void) { return assembly(); }
