static int step = 10;

int right(int n)
{
    return n + step;
}
