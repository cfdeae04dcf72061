/* The paper's excluded forms. A comment that begins with `!` lists the errors of its line. */
#include <stdarg.h>
#include <stdlib.h>

union number { int whole; float real; };        /* ! union */
struct point { int x; int y; };
typedef int count;                              /* ! typedef */
extern int elsewhere;                           /* ! extern variable */
static int hidden;                              /* ! static storage class */
const int limit = 3;                            /* ! const qualifier */
volatile int port;                              /* ! volatile qualifier */
char *const *names;                             /* ! const qualifier */
const size_t most = 9;                          /* ! const qualifier */
struct label { const char *text; };             /* ! const qualifier */
struct point origin = { 0, 0 };                 /* ! struct initialiser */
struct point corners[2] = { { 0, 0 } };         /* ! struct initialiser */
int (*table[1])(int) = { abs };                 /* ! pointer to an external function */
extern int undefined(int);
int measure(const char *text);                  /* ! const qualifier */
#define BUMP(v) v += 2                          /* ! compound assignment */

static int private(void) { return 1; }          /* ! static storage class */

int sum(int n, ...)                             /* ! variadic function */
{
    va_list rest;
    va_start(rest, n);
    n = n + va_arg(rest, int);
    va_end(rest);
    return n;
}

int storage(register int a)                     /* ! register storage class */
{
    static int calls;                           /* ! static local variable */
    auto int b = 1;                             /* ! auto storage class */
    register int c = 2;                         /* ! register storage class */
    extern int far;                             /* ! extern variable */
    if (a) {
        int inner = a;                          /* ! local variable in a block */
        b = inner;
    }
    return calls + b + c + far;
}

void only_a_block(void)
{
    {
        int inner = 1;                          /* ! local variable in a block */
        hidden = inner;
    }
}

int expressions(int x, int y, char c, long wide, int *p, double d)
{
    struct point a, b;
    int (*f)(int);
    int early = x++;                            /* ! increment or decrement inside an expression */
    ++x;                                        /* ! prefix increment or decrement */
    y = --x;                                    /* ! prefix increment or decrement */
    y = p[x++];                                 /* ! increment or decrement inside an expression */
    x = 1, y = 2;                               /* ! comma operator */
    x = (abs(y), private(), 0);                 /* ! comma operator */
    wide = (private(), 0);                      /* ! comma operator */
    x = (private(), y) + 1;                     /* ! comma operator */
    for (x = 0; x < y; x++, y--) { }            /* ! comma operator */
    x += 2;                                     /* ! compound assignment */
    x -= y;                                     /* ! compound assignment */
    x *= private();                             /* ! compound assignment */
    x /= 3;                                     /* ! compound assignment */
    x %= 3;                                     /* ! compound assignment */
    c <<= 1;                                    /* ! compound assignment */
    c >>= 1;                                    /* ! compound assignment */
    p[x] &= 1;                                  /* ! compound assignment */
    *p |= 4;                                    /* ! compound assignment */
    wide ^= x;                                  /* ! compound assignment */
    p += 2;                                     /* ! compound assignment */
    d *= x;                                     /* ! compound assignment */
    x += 0;                                     /* ! compound assignment */
    BUMP(y);
    a.x = 1;
    b = a;                                      /* ! struct assignment */
    x = y = 3;                                  /* ! chained assignment */
    wide = x = 0;                               /* ! chained assignment */
    if ((y = private()) == x) { }               /* ! assignment inside an expression */
    while ((c = *p)) { }                        /* ! assignment inside an expression */
    x > 0 && (y = 1);                           /* ! assignment inside an expression */
    f = abs;                                    /* ! pointer to an external function */
    f = &undefined;                             /* ! pointer to an external function */
    y = *(volatile int *)p;                     /* ! volatile qualifier */
    y = measure((const char *)p);               /* ! const qualifier */
    return x = early + b.x + f(1);              /* ! assignment inside an expression */
}

int jumps(int n)
{
    switch (n) {
    case 0:
        while (n < 3) {
        case 1:                                 /* ! nested case label */
            n++;
        }
        if (n) {
        default:                                /* ! nested case label */
            goto out;                           /* ! goto statement */
        }
    }
out:
    return n;
}
