/* Two clients share a bus. Each line of input says which of them ask for it now. */
#include <stdio.h>

int waiting[2], last;

void grant(int client)
{
    printf("client %d has the bus\n", client);
    waiting[client] = 0;
    last = client;
}

int main(void)
{
    int asking;
    while (scanf("%d", &asking) == 1) {
        if (asking & 1)
            waiting[0] = 1;
        if (asking & 2)
            waiting[1] = 1;
#ifdef FIXED
        int first = !last;
#else
        int first = 0;
#endif
        if (waiting[first])
            grant(first);
        else if (waiting[!first])
            grant(!first);
    }
}
