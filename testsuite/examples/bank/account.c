#include "account.h"

static struct account accounts[3] = {{100, 0}, {50, 0}, {0, 0}};

struct account *acquire(unsigned number)
{
    struct account *account = &accounts[number % 3];
    account->users++;
    return account;
}

void release(struct account *account)
{
    account->users--;
}

void change(struct account *account, int amount)
{
    account->balance += amount;
}
