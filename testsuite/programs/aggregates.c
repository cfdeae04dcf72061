/* flags: -Wno-psabi */
/* Unions, bit-fields, struct values, and arrays of higher rank. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct point { short x; long y; };
struct big { int cells[9]; };
struct empty {};
union word { float real; unsigned bits; unsigned char bytes[4]; int low : 5; struct { short a, b; }; };
union holed { struct { char c; int i; } parts; long whole; long double wide; };
struct flags { char tag; int wide : 24; unsigned a : 3; int b : 5; int : 0; _Bool c : 1; unsigned long long d : 40; };
struct __attribute__((packed)) tight { unsigned a : 7; unsigned long long b : 61; int c : 20; };
struct value { int kind; union { int number; const char *text; }; };
struct tail { int count; short items[]; };

static struct point moved(struct point p, int by) { p.x += by; p.y -= by; return p; }
static struct big filled(int n) { struct big b; for (int i = 0; i < 9; i++) b.cells[i] = n + i; return b; }
static long through(union holed h, struct empty e, int after) { return h.whole + after; }
static int corner(int (*rows)[3][4], int i) { return rows[i][2][3] + (int)sizeof *rows; }
/* With optimisation GCC compares both members as one range of 26 bits. */
static int compared_at_once(int n)
{
    static struct { unsigned spare : 6, low : 13, high : 13; } raised = {9, 700, 800};
    static struct { unsigned low : 13, high : 13, spare : 6; } flush = {700, 800, 5};
    flush.high += n;
    return raised.low == flush.low && raised.high == flush.high;
}
static struct point shared = {1, 2};
static struct point swapped(void) { return (struct point){shared.y, shared.x}; }

int main(void)
{
    struct point p = {1, 2}, q = moved(moved(p, 3), 4), r;
    r = p = q;
    shared = swapped();
    p = (struct point){p.y, p.x};
    printf("%d %ld %d %ld %d %d\n", r.x, r.y, p.x, p.y, shared.x, (r.x ? filled(1) : filled(2)).cells[8]);
    div_t parts = div(17, 5);
    printf("%d %d\n", parts.quot, parts.rem);

    union word w = {1.5f};
    w.bytes[0] = 0x1f;
    printf("%x %d %d\n", w.bits, w.low, w.b);
    w.low = 3;
    union holed h = {.whole = 0x0102030405060708};
    printf("%x %lx\n", w.bits, through(h, (struct empty){}, 1));

    struct flags f = {'t', -5, 9, 17, 2, -1ULL};
    f.wide *= 1000;
    f.a--;
    f.d += 2;
    printf("%c %d %u %d %d %llx %zu\n", f.tag, f.wide, f.a, f.b++, f.c, (unsigned long long)f.d, sizeof f);
    struct tight t = {100, 0x123456789abcdefULL, -7};
    t.b = t.b * 3 + t.a;
    printf("%u %llx %d %zu\n", t.a, (unsigned long long)t.b, t.c, sizeof t);

        for (int n = 0; n < 2; n++)
        printf("%d\n", compared_at_once(n));

    struct value v = {.kind = 1, .text = "text"};
    struct tail *list = malloc(sizeof *list + 3 * sizeof(short));
    for (list->count = 0; list->count < 3; list->count++)
        list->items[list->count] = v.text[list->count];
    printf("%d\n", list->items[2]);

    int cube[2][3][4], (*row)[4] = cube[1];
    for (int i = 0; i < 24; i++)
        ((int *)cube)[i] = i;
    row++;
    printf("%d %d %td\n", corner(cube, 1), (*row)[1], row - cube[1]);
    return 0;
}
