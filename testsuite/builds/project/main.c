#include "config.h"

#include <stdio.h>

int left(int);
int right(int);

int main(void)
{
    printf("%d %d", left(4), right(4));
#ifdef HAVE_RDTSC
    printf(" rdtsc");
#endif
#ifdef HAVE_NO_SUCH_FUNCTION
    printf(" no_such_function");
#endif
    printf("\n");
    return 0;
}
