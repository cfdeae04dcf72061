/* What Xd-C lacks beyond the paper's list. A comment that begins with `!` lists a line's errors. */
enum colour { RED, GREEN };                     /* ! enum */
struct flags {
    unsigned on : 1;                            /* ! bit-field */
    struct { int inner; };                      /* ! anonymous member */
    char rest[];                                /* ! flexible array member */
};
struct __attribute__((packed)) tight { char c; int i; }; /* ! packed or aligned layout */
_Alignas(64) int line;                          /* ! packed or aligned layout */
int cube[2][2][2];                              /* ! array of more than two dimensions */
int sparse[9] = { [4] = 1 };                    /* ! designated initialiser */
unsigned long long big;                         /* ! long long */
_Bool truth;                                    /* ! _Bool */
double _Complex z;                              /* ! complex type */
__int128 huge;                                  /* ! extended arithmetic type */
_Atomic int shared;                             /* ! _Atomic type */
_Thread_local int mine;                         /* ! thread-local variable */
int lanes __attribute__((vector_size(16)));     /* ! vector type */
int maybe __attribute__((weak));                /* ! weak or alias attribute */
int *fixed = (int[]){ 1, 2 };                   /* ! compound literal */
typedef const long long wide;                   /* ! typedef; const qualifier; long long */

inline int small(void) { return 1; }            /* ! inline function */
void release(int *restrict p) { *p = 0; }       /* ! restrict qualifier */
__attribute__((constructor)) void first(void) { } /* ! cleanup, constructor or destructor attribute */

int later(int n)
{
    int row[n];                                 /* ! variable-length array */
    int grid[n][n + 1];                         /* ! variable-length array */
    void *target = &&end;                       /* ! address of a label */
    row[0] = n;
    int late = row[0];                          /* ! declaration after a statement */
    for (int i = 0; i < n; i++) { }             /* ! local variable in a block */
    release((int[]){ n });                      /* ! compound literal */
    n = ({ late++; late; });                    /* ! statement expression */
    n = late ?: 3;                              /* ! '?:' without a middle operand */
    big = (long long)n * n;                     /* ! long long */
    switch (n) {
    case 1 ... 5:                               /* ! case range */
        __asm__("nop");                         /* ! inline assembly */
    }
    goto *target;                               /* ! goto statement */
end:
    return sizeof grid;
}

int outer(int n)
{
    int held __attribute__((cleanup(release))); /* ! cleanup, constructor or destructor attribute */
    int inner(void) { return n; }               /* ! nested function */
    return inner();
}
