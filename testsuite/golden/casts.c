long widths(unsigned char a, unsigned char b, int i, unsigned u, char c, float f)
{
    long sum = a + b;
    sum = sum + i;
    sum = (long)i * i;
    a = a + 1;
    u = u - 1;
    i = (i < u) + (c == 'x');
    f = f * 0.1f;
    return sum & 0x123456789;
}
