/* flags: -frounding-math -fnon-call-exceptions */
/* The rounding mode, and a trap whose result nothing reads. */
#include <fenv.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static int zero;
int quotient;
double one = 1, three = 3;

static void on_trap(int number)
{
    printf("signal %d\n", number);
    exit(4);
}

int main(int argc, char **argv)
{
    fesetround(FE_UPWARD);
    printf("%a\n", one / three);
    signal(SIGFPE, on_trap);
    quotient = argc * 7 / zero;
    return 0;
}
