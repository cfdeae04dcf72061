/* Structs go by value to and from libraries, callbacks and the variadic part of a call. */
#include <arpa/inet.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct mixed { double d; int i; };
struct large { long a[9]; };

static struct mixed swap(struct mixed m) { m.d += m.i; m.i = 1; return m; }
static struct large shift(struct large l, int by)
{
    struct large r;
    for (int i = 0; i < 9; i++)
        r.a[i] = l.a[(i + by) % 9];
    return r;
}
static double sum(int count, ...)
{
    va_list list;
    double total = 0;
    va_start(list, count);
    while (count--) {
        struct mixed m = va_arg(list, struct mixed);
        total += m.d * m.i;
    }
    va_end(list);
    return total;
}
static int compare(const void *a, const void *b) { return *(const long *)b - *(const long *)a; }
static void goodbye(void) { puts("goodbye"); }

int main(void)
{
    atexit(goodbye);
    ldiv_t (*divide)(long, long) = ldiv;
    struct in_addr address = {0x0100007f};
    printf("%d %ld %s\n", div(7, 2).rem, divide(9, 2).quot, inet_ntoa(address));
    struct mixed m = {0.5, 3};
    m = swap(m);
    printf("%g\n", sum(2, m, swap(m)));
    struct large l = {{1, 2, 3, 4, 5, 6, 7, 8, 9}};
    l = shift(l, 2);
    printf("%ld %ld\n", l.a[0], l.a[8]);
    qsort(l.a, 9, sizeof(long), compare);
    return (int)l.a[0];
}
