struct point { int x, y; };

struct point mirrored(struct point p)
{
    struct point q = {p.y, p.x};
    return q;
}

int corner(struct point *p, int (*rows)[4])
{
    *p = mirrored(p[1]);
    return rows[1][2];
}
