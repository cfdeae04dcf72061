/* Struct and narrow K&R parameters have their values in the state of calls(f). */
struct span { int from, to; };
static int width(struct span s) { return s.to - s.from; }
static int old(c) short c; { return c; }
int main(void) {
    struct span back = {9, 2};
    width(back);
    old(1);
    return 0;
}
//? violated at 7: alw(calls(width) -> !(width::s.from > width::s.to))
//? holds: alw(calls(width) -> width::s.from == 9)
//? holds: alw(calls(old) -> old::c == 1)
