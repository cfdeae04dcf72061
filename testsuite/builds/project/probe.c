/* The plugin rejects this, so a probe that it does not leave alone fails under `werror`. */
int main(void)
{
    unsigned low, high;
    __asm__ volatile("rdtsc" : "=a"(low), "=d"(high));
    return 0;
}
