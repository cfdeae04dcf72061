/* An account behind a lock. One path forgets to release it; -DFIXED mends that. */
#include <stdio.h>

static int locked;
static int balance = 100;

static void lock(void)
{
    locked = 1;
}

static void unlock(void)
{
    locked = 0;
}

static int withdraw(int amount)
{
    lock();
    if (amount > balance) {
#ifdef FIXED
        unlock();
#endif
        return -1;
    }
    balance -= amount;
    unlock();
    return 0;
}

int main(void)
{
    static const int requests[] = {30, 90, 50};
    for (int i = 0; i < 3; i++) {
        int status = withdraw(requests[i]);
        printf("%d: %s\n", requests[i], status == 0 ? "paid" : "refused");
    }
    return 0;
}
