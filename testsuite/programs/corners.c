/* flags: -D_GNU_SOURCE */
/* Features that meet: each alone is in another program. */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <uchar.h>

enum colour { RED, GREEN = 5, BLUE = -2 };
struct mixed { enum colour colour : 4; _Bool on : 1; volatile unsigned count : 9; long wide : 35; };
#pragma pack(push, 2)
struct squeezed { char c; long l; long double d; };
#pragma pack(pop)
struct pair { int a, b; };
typedef int (*Step)(int);

extern int late[];
static int log_length;
static char log_text[32];

static void note(char *mark) { log_text[log_length++] = *mark; *mark = '!'; }
static int twice(int n) { return 2 * n; }
static int negate(int n) { return -n; }
static Step pick(int n) { return n ? twice : negate; }
static int apply(Step (*table)[2], int step(int)) { return table[1][0](step(3)); }
static int next_of(va_list *list) { return va_arg(*list, int); }

static struct pair first_two(int count, ...)
{
    va_list list;
    va_start(list, count);
    struct pair pair = {next_of(&list), next_of(&list)};
    va_end(list);
    return pair;
}

static struct pair leaves(int n)
{
    __attribute__((cleanup(note))) char outer = 'o';
    for (int i = 0; i < 3; i++) {
        __attribute__((cleanup(note))) char inner = '0' + i;
        char buffer[n + 1];
        buffer[n] = ({ __attribute__((cleanup(note))) char brief = 'b'; brief; });
        switch (i + n) {
        case 0: continue;
        case 1: break;
        case 2: goto out;
        default: return (struct pair){inner, buffer[n]};
        }
    }
out:
    return (struct pair){outer, 0};
}

static long by_selector(unsigned long n)
{
    switch (n) {
    case 0xffffffffUL: n += 2;
    case -1UL: return 1;
    case 1UL << 40 ... (1UL << 40) + 5: n = 7;
    default: return n;
    }
}

int main(int argc, char **argv, char **environment)
{
    struct mixed m = {BLUE, 0, 511, -(1L << 34)};
    m.on--, m.count++, m.wide--;
    printf("%d %d %d %ld %ld\n", m.colour, m.on, m.count, (long)m.wide, (long)(m.wide << 1));
    struct squeezed s[2] = {[1] = {1, 2, 3.5}};
    s[0] = s[1];
    s[0].d *= s->l;
    printf("%zu %Lg\n", offsetof(struct squeezed, d), s[0].d);

    Step table[2][2] = {{twice}, {pick(0), pick(1)}};
    printf("%d %d %d\n", apply(table, pick(argc)), first_two(2, 8, 9).b, late[2]);
    for (int n = 0; n < 4; n += 3) {
        struct pair left = leaves(n);
        printf("%d %d %s\n", left.a, left.b, log_text);
    }
    printf("%ld %ld %ld\n", by_selector(-argc), by_selector((1UL << 40) + argc), by_selector(0xfffffffeUL + argc));

    int n = argc + 1, cube[2][n][n + 1], (*row)[n + 1] = cube[1];
    printf("%td %zu %d\n", ++row - cube[0], sizeof(int[n++]), n);
    alignas(64) char aligned[3];
    char16_t narrow[] = u"\u20ac!";
    printf("%d %x %d %lu\n", (int)((uintptr_t)aligned % 64), narrow[0], U"\U0001F600"[0], (unsigned long)(1e19 * argc));

    atomic_flag flag = ATOMIC_FLAG_INIT;
    _Atomic(struct pair) both = (struct pair){1, 2};
    _Atomic unsigned char small = 200;
    int *_Atomic cursor = late;
    struct pair old = atomic_exchange(&both, ((struct pair){3, 4}));
    small *= 2;
    cursor++;
    int was_set = atomic_flag_test_and_set(&flag);
    printf("%d %d %d %d %d\n", old.b, small--, *cursor, was_set, atomic_flag_test_and_set(&flag));

    struct stat stat_of_root, *stat$ = &stat_of_root;
    struct sockaddr_storage address;
    socklen_t length = sizeof address;
    fd_set set;
    FD_ZERO(&set);
    FD_SET(argc, &set);
    errno = 0;
    assert(environment && stat("/", stat$) == 0 && S_ISDIR(stat$->st_mode));
    int status = getsockname(-1, (struct sockaddr *)&address, &length);
    printf("%d %d %d %c%c\n", status, errno == EBADF, FD_ISSET(1, &set), toupper(argc + 'a'), isdigit('0' + argc) ? 'y' : 'n');
    putc_unlocked('\n', stdout);
    return ferror_unlocked(stdout);
}

int late[] = {1, 2, 3};
