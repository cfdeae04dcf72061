/* A local that a call initialises has no value until the call has returned. */
struct pair { int lo, hi; };
static struct pair make(int lo) {
    return (struct pair){lo, lo + 1};
}
int main(void) {
    struct pair v = make(1);
    return v.hi - 2;
}
//? holds: alw(alive(main::v) -> main::v.lo == 1)
//? holds: alw(inside(make) -> !alive(main::v))
//? violated at 7: alw(!(main::v.lo == 1))
