/* A difference of pointers, used as an index into an array of another element. */
#include <stdio.h>

struct big {
    char bytes[128];
} bigs[4];
struct small {
    char bytes[32];
} smalls[8];
char letters[8];

int main(int argc, char **argv)
{
    struct big *p = bigs + argc + 1;
    printf("%td %td %td %td\n", smalls + (p - bigs) - smalls, &smalls[p - bigs + 1] - smalls,
           letters + (p - bigs) - letters, smalls + 7 - (p - bigs) - smalls);
    printf("%d %ld\n", (unsigned char)(p - bigs), -(p - bigs) * 3);
    return 0;
}
