/* Wide values and structs at odd addresses, where an aligned move would trap. */
#include <stdio.h>

struct wide { __int128 a; long double b; };
struct __attribute__((packed)) odd { char pad; __int128 n; struct wide w; };
typedef __int128 loose __attribute__((aligned(1)));

static struct odd odds[2] __attribute__((aligned(16)));

__attribute__((noinline)) static struct wide bump(struct wide w) { w.a++; return w; }
__attribute__((noinline)) static void copy(loose *to, loose *from) { *to = *from; }
__attribute__((noinline)) static void mix(struct odd *to, struct odd *from)
{
    to->w = from->w;
    from->w = bump(to->w);
    to->w.a = from->n;
}

int main(void)
{
    odds[0].n = (__int128)3 << 70;
    odds[0].w.b = 2.5;
    copy((loose *)((char *)&odds[1] + 1), (loose *)((char *)&odds[0] + 1));
    mix(&odds[1], &odds[0]);
    printf("%d %d %d %Lg\n", (int)(odds[1].n >> 70), (int)odds[0].w.a, (int)(odds[1].w.a >> 70),
           odds[1].w.b);
}
