/* flags: -O2 */
/* An object changes in one step, and each call, store and return keeps its line. */
struct range {
    int low, high;
} range;
struct config {
    int low, high, spare[40];
    char name[4];
};
struct __attribute__((packed)) bits {
    unsigned a : 3, b : 20;
};
static const int limit = 5;
int ready(void);

void stores(struct config *config, struct bits *bits, int n)
{
    range = (struct range){range.high, limit};
    *config = (struct config){.high = n, .name = "abcd"};
    bits->b = n;
    *bits = (struct bits){n, n};
}

int places(int n)
{
    if (n &&
        ready())
        n =
            ready();
    return
        ready();
}

void returns(int n)
{
    if (n)
        return;
    range.low = 0;
}
