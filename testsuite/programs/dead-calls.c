/* A call that cannot run needs no function, natively or as MSVL. */
void never_defined(void);

static int only_by_label(int n)
{
    switch (n) {
    case 0:
        if (0) {
            never_defined();
        case 1:
            return 1;
        }
    }
    return 0;
}

int main(int argc, char **argv)
{
    if (sizeof(long) == 3)
        never_defined();
#ifdef __OPTIMIZE__
    if (argc > 5)
        if (argc < 3)
            never_defined();
#endif
    return only_by_label(argc) + 1;
}
