static int step = 1;

int left(int n)
{
    return n - step;
}
