int chain(int n)
{
    switch (n) {
    case 1: case 2: case 3: return 10;
    default: return 0;
    case 7: n++; break;
    }
    return n;
}

int falls(int *p)
{
    int sum = 0;
    switch (*p) {
    case 1: sum += 1;
    case 2: sum += 2; break;
    default: sum = -1;
    }
    return sum;
}
