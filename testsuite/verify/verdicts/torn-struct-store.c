/* An assignment or initialiser of a struct changes all of it in one step. */
struct range { int lo, hi; } r = {1, 2};
struct conf { int lo, hi, spare[40]; } c = {1, 2};
int main(void) {
    r = (struct range){10, 20};
    c = (struct conf){.lo = r.lo, .hi = r.hi};
    struct range local = {r.lo, r.hi};
    return local.lo - 10;
}
//? holds: alw(r.lo < r.hi)
//? holds: alw(c.hi != 0)
//? holds: alw(alive(main::local) -> main::local.lo < main::local.hi)
