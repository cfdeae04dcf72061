/* After longjmp the program goes on from setjmp, whatever jumps were under way when it left. */
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>

static jmp_buf back;
static sigjmp_buf from_handler;
static int throws;

static int fail(void) { longjmp(back, ++throws); }
static void handler(int number) { siglongjmp(from_handler, number); }

static int choose(int n)
{
    switch (n) {
    case 0:
        if (setjmp(back) > 1)
            break;
        puts("zero");
    case 1:
        puts("one");
    case 2:
        for (;;)
            if (throws < 5)
                goto out;
    }
    return 10;
out:
    return fail();
}

int main(void)
{
    printf("%d\n", choose(0));
    signal(SIGUSR1, handler);
    volatile int rounds = 0;
    sigsetjmp(from_handler, 1);
    if (++rounds < 4)
        raise(SIGUSR1);
    return rounds;
}
