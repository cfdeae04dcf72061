/* What lives on the stack: arrays of variable length, alloca, variable arguments and longjmp. */
#include <alloca.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct pair { int a; double b; };
static jmp_buf recovery;
static sigjmp_buf after_signal;

static int trace(int n, int grid[n][n])
{
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += grid[i][i];
    return sum + (int)sizeof *grid;
}

/* Without freeing, these would take gigabytes. */
static long many_arrays(int size)
{
    long sum = 0;
    for (int i = 0; i < 3000; i++) {
        char buffer[size + i];
        buffer[i] = (char)i;
        if (i % 2)
            continue;
        sum += buffer[i] + (long)sizeof buffer;
    }
    int round = 0;
again:;
    char other[size];
    other[round] = 1;
    if (++round < 3000)
        goto again;
    return sum + other[round - 1];
}

static double total(const char *kinds, ...)
{
    va_list list;
    double sum = 0;
    va_start(list, kinds);
    for (; *kinds; kinds++)
        sum += *kinds == 'i' ? va_arg(list, int) : *kinds == 'd' ? va_arg(list, double) : va_arg(list, struct pair).b;
    va_end(list);
    return sum;
}

/* The wide ones follow an odd number of stack slots, so they need padding. */
static double wide(int count, ...)
{
    va_list list;
    va_start(list, count);
    while (count--)
        va_arg(list, int);
    double sum = (double)va_arg(list, __int128);
    sum += va_arg(list, int);
    sum += (double)va_arg(list, long double);
    va_end(list);
    return sum;
}

static void fail(int code) { for (;;) switch (code) { case 1: longjmp(recovery, 1); default: longjmp(recovery, code); } }
static void on_signal(int number) { siglongjmp(after_signal, number); }

static int recover(int mode)
{
    volatile int steps = 0;
    switch (mode) {
    case 0:
        if (setjmp(recovery))
            break;
        steps += 1;
    case 1:
        steps += 10;
        if (mode == 0)
            fail(2);
    }
    return steps;
}

int main(int argc, char **argv)
{
    int n = argc + 2, grid[n][n];
    typedef char line[n * 2];
    struct { char head[n]; int after; } record;
    for (int i = 0; i < n * n; i++)
        grid[i / n][i % n] = i;
    record.after = n++;
    char *copy = strcpy(alloca(8), "alloca");
    printf("%d %zu %zu %d %s %ld\n", trace(3, grid), sizeof(line), sizeof record, record.after, copy, many_arrays(1000000));

    double (*through)(const char *, ...) = total;
    printf("%g\n", through("idp", 1, 2.5f, (struct pair){1, 4}));
    printf("%d %d\n", recover(0), recover(1));
        struct { __int128 whole; long double real; } numbers = {100, 0.5}, *volatile both = &numbers;
    printf("%g\n", wide(6, 0, 0, 0, 0, 0, 0, both->whole, 20, both->real));
        union { long halves[4]; __int128 whole; } joined = {{argc, 0}};
    printf("%g\n", wide(6, 0, 0, 0, 0, 0, 0, joined.whole, 20, 0.5L));
    signal(SIGUSR1, on_signal);
    if (sigsetjmp(after_signal, 1) == 0)
        raise(SIGUSR1);
    else
        puts("caught");
    return 0;
}
