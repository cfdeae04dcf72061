/* Xd-C, with all that looks like an excluded form once GCC has expanded and folded it. */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>

#define TWICE(v) v = v + v

struct node { int weight; char tag[4]; struct node *next; };
extern int puts();
int compare();
int later(int n);
int grid[2][3] = { { 1, 2, 3 }, { 4 } }, flat[2][2] = { 1, 2, 3 };
char word[] = "word", *words[] = { "a", "b" };
int (*step)(int) = later;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
intmax_t widest;
bool seen, heard;
long double precise;

int later(int n) { printf("later %d\n", n); return n + 1; }

void nothing(void) { return; }

int folded(int x, unsigned u, char c, short *p)
{
    long wide = 1;
    /* auto */ int automatic = 2;
    x = x + 2;
    c = c + 1;
    c = c << 1;
    u = u * 4;
    *p = *p - x;
    p = p + 1;
    wide = wide & 255;
    TWICE(x);
    x = x + later(x) * 0;
    x = later(x) * 0;
    x = later(x) && 0;
    x = (unsigned)later(x) >= 0;
    x = x > 3 ? x : 3;
    x = later(x) ? later(1) : automatic;
    u = u / 2 + (u << 3 | u >> 29);
    (void)x++;
    p[-1]--;
    return x + u + c + wide;
}

int main(int argc, char **argv)
{
    struct node one, *at = &one;
    fd_set set;
    short cell[2] = { 1, 2 };
    int i;
    FILE *out = stdout;
    assert(argc > 0);
    FD_ZERO(&set);
    FD_SET(1, &set);
    errno = 0;
    one.weight = tolower(argv[0][0] ? 'A' : 'B') + !!isdigit('1') + !!FD_ISSET(1, &set);
    at->next = (struct node *)(void *)at;
    if (at <= at->next) at->weight++;
    for (i = 0; i < 3; i++) {
        switch (i) {
        case 0:
            switch (argc) {
            case 1: break;
            }
        case 1: {
            continue;
        }
        }
        do { nothing(); } while (0);
    }
    precise = isnan(one.weight / 2.0) + signbit(precise) + fpclassify(precise) + isinf(precise);
    putc('x', out);
    printf("%s %d %d\n", __func__, (*step)(atoi("4")), folded(one.weight, 5, 'c', cell));
    return (*abs)(-2) + strcmp(word, words[0]) * 0;
}
