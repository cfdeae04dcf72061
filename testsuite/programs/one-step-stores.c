/* Objects that are stored in one step, from values that the store overwrites. */
#include <complex.h>
#include <stdio.h>
#include <string.h>
struct in {
    int a, b;
};
struct e {
};
struct o {
    struct in x;
    struct e z;
    struct in y;
    char s[3];
    char t[0];
    union {
        int i;
        double d;
    } u;
    void (*f)(void);
} g = {{1, 2}, {}, {3, 4}};
volatile struct in v;
union U {
    struct in p;
    long l;
    float f[2];
} uu;
struct in arr[3];
static struct in mk(int n)
{
    return (struct in){n, g.x.a};
}
int main(int n, char **a)
{
    g = (struct o){.x = g.y, .y = g.x, .s = "abc", .u.d = 1.5};
    v = (struct in){v.b + 1, v.a + 2};
    uu.p = (struct in){5, uu.l};
    uu = (union U){.f = {1, 2}};
    arr[n > 0 ? 1 : 2] = (struct in){7, arr[1].a};
    arr[n++] = (struct in){n ? 8 : 9, arr[1].a};
    struct in *p = arr;
    p[2] = mk(3);
    char s[5] = "\1\2", t[2][3] = {"abc", "d"};
    double complex z = n + 2 * I;
    z = cimag(z) + creal(z) * I;
    int big[40] = {[0 ... 35] = n};
    struct o l = {mk(1), {}, mk(2)};
    int r = puts("x");
    printf("%d %d %d %.3s %g %d %d %g %d %d %d %d %d %.3s %g %d %d %d %d\n", g.x.a, g.y.b, !g.f,
           g.s, g.u.d, v.a, v.b, uu.f[1], arr[1].a, arr[1].b, arr[2].b, s[1], s[4], t[0], creal(z),
           big[35], big[36], l.y.a, r);
}
