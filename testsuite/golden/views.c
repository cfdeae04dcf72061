struct flags { unsigned ready : 1; int level : 4; };
union number { long whole; double real; };

double views(struct flags *f, union number *n)
{
    f->ready = 1;
    n->whole = f->level;
    return n->real;
}
