/* flags: -ftrapv */
int add(int a, int b) { return a + b; }
