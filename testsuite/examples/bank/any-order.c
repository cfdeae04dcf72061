/* Carries out any orders, for ever. c2m explore chooses what these two functions give. */
unsigned account(void);
int amount(void);

#define main read_orders
#include "bank.c"
#undef main

int main(void)
{
    for (;;)
        transfer(account(), account(), amount());
}
