/* Carries out the orders in a file. Each line is FROM TO AMOUNT. docs/tutorial.md finds the bugs. */
#include "account.h"

#include <stdio.h>

static int transfer(unsigned from, unsigned to, int amount)
{
    struct account *payer = acquire(from);
    struct account *payee = acquire(to);
    if (amount > payer->balance) {
        release(payer);
        return 0;
    }
    change(payer, -amount);
    change(payee, amount);
    release(payee);
    release(payer);
    return 1;
}

int main(int argc, char **argv)
{
    FILE *orders = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (!orders)
        return 2;
    unsigned from, to;
    int amount;
    while (fscanf(orders, "%u %u %d", &from, &to, &amount) == 3) {
        if (amount == 0)
            return 0;
        puts(transfer(from, to, amount) ? "paid" : "refused");
    }
    fclose(orders);
    return 0;
}
