int halve(int n)
{
again:
    n /= 2;
    if (n > 9)
        goto again;
    return n;
}

int find(int *cells, int count)
{
    int i;
    for (i = 0; i != count; i++)
        if (cells[i] == 0)
            goto found;
    i = -1;
found:
    return i;
}
