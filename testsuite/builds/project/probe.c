/* The plugin rejects this, so a probe that it does not leave alone fails under `werror`. */
int main(void)
{
    __builtin_apply_args();
    return 0;
}
