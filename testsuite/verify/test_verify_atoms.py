"""Atoms see what C sees: its names, its values and its calls."""
import pytest

from harness import c2m, write
from verifying import line_of, refusal, translated, verify

DATA = r"""
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct node {
    int len;
    struct node *next;
    unsigned low : 3;
    signed wide : 12;
    union { float real; unsigned bits; };
    struct { short x, y; };
};
struct pair { long a, b, c; };

struct node *head;
int grid[2][3][4], cell = 1, zero, scanned, empty, *mapped, *wild;
double ratio;
char name[8];
static int count;
void other(void);

static void set(int *to, int value) { *to = value; /* through a pointer */ }

static long sum(struct pair pair) { return pair.a + pair.b + pair.c; }

static int depth(int n)
{
    static int calls;
    int twice = 2 * n;
    calls++;
    if (n > 0)
        depth(n - 1);
    return twice;
}

int main(void)
{
    struct node second = {7}, first = {1, &second};
    head = &first;
    set(&second.len, 9);
    head->low = 5;
    head->wide = -300;
    head->real = 1.0f;
    head->y = 4;
    grid[1][2][3] = 8;
    ratio = 0.25;
    sscanf("41", "%d", &scanned);
    strcpy(name, "abc");
    strtol("99999999999999999999", NULL, 10);
    for (int i = 0; i < 3; i++)
        count++;
    for (int i = 10; i < 12; i++)
        count++;
    mapped = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    *mapped = 6;
    munmap(mapped, 4096); /* gone */
    wild = (int *)0xdead0000dead0000;
    sum((struct pair){1, 2, 3});
    depth(2);
    other();
    head = NULL;
    return empty + zero + cell - 1;
}
"""
OTHER = "static int count; void other(void) { count = 100; }"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return translated(tmp_path_factory.mktemp("data"), data=DATA, other=OTHER)


def assert_each_is_seen(program, conditions):
    """One build serves all of them."""
    report = verify(program, " and ".join(f"som({condition})" for condition in conditions), "-O0")
    assert [obligation["formula"] for obligation in report["obligations"]] == []
    assert report["verdict"] == "holds"
    return report


def test_values_in_either_spelling(data):
    assert_each_is_seen(data, [
        "head->next->len == 9", "(*head).len = 1 AND head->next != NULL", "head->low == 5",
        "head->wide == -300", "head->low - 6 < 0", "head->bits == 0x3f800000", "head->y == 4",
        "grid[1][2][3] == 8", "grid[cell,2,3] = 8", "*(&grid[1][2][0] + 3) == 8",
        "&grid[1][2][3] - &grid[0][0][0] == 23", "ratio > 0.2 && ratio < 0.3", "scanned == 41",
        "name[1] == 'b'", "errno == 34", "(cell > 0) + (scanned > 0) == 2", "::empty == 0",
        "(if cell > 0 then 4 else 5) = 4", "(zero ? 4 : 5) == 5", "(unsigned char)-cell == 255",
        "((struct node *)(void *)head)->len == 1", "-7 / (cell + 1) == -3", "cell << 4 == 16"])


def test_statics_and_locals(data):
    assert_each_is_seen(data, [
        "data.c::count == 5", "other.c::count == 100", '"other.c"::count == 0', "main::i == 2",
        "main::i == 11", "main::second.len == 9", "depth::calls == 3", "sum::pair.c == 3",
        "inside(main) && !alive(main::i)", "set::value == 9",
        "returns(depth) && depth::n == 2 && depth::twice == 4 && depth::return == 4"])


def test_what_cannot_be_read_makes_its_comparison_false(data):
    undefined = ["head->len", "*wild", "*mapped", "cell / zero", "grid[2][0][0]", "depth::n",
                 "main::i", "cell << 32"]
    formula = " and ".join(f"!({it} == 0) and !({it} != 0) and !alive({it})" for it in undefined)
    assert verify(data, f"fin({formula})", "-O0")["verdict"] == "holds"


@pytest.mark.parametrize("formula, culprit", [
    ("alw(!(head->next->len == 9))", "/* through a pointer */"),
    ("alw(scanned == 0)", "sscanf("),
    ("alw(*mapped == 6 -> alw(alive(*mapped)))", "/* gone */"),
])
def test_the_store_is_found_wherever_it_is_made(data, formula, culprit):
    assert verify(data, formula)["step"]["line"] == line_of(DATA, culprit)


@pytest.mark.parametrize("formula, message", [
    ("alw(scaned > 0)", "'scaned' is used in the program; did you mean 'scanned'?"),
    ("twice > 0", "did you mean 'depth::twice'?"),
    ("depth::twise > 0", "did you mean 'twice'?"),
    ("head->lne > 0", "'struct node' has no member 'lne'; did you mean 'len'?"),
    ("head.len", "did you mean '->'?"),
    ("som(calls(detph))", "did you mean 'depth'?"),
    ("som(depth)", "did you mean 'calls(depth)'?"),
    ("always(cell)", "did you mean 'alw'?"),
    ("count > 0", "write 'other.c::count'"),
    ("third.c::count > 0", "no file 'third.c'"),
    ("cell == READY", "macros are not known"),
    ("!cell < 3", "add parentheses"),
    ("*head", "an atom needs a number or a pointer"),
    ("som(cell) + 1", "is a formula"),
    ("ratio % 2", "'%' does not apply to 'double' and 'int'"),
    ('name == "abc"', "do not compare strings"),
    ("alw(cell", "expected ')' at the end"),
    (" ", "expected a formula"),
    ("define a: cell; define a: zero; a", "already defined"),
    ("(" * 5000, "nested more than"),
    (" or ".join(f"cell == {n}" for n in range(65)), "more than 64 different atoms"),
    ("define a0: cell;" + "".join(f"define a{n + 1}: a{n} and a{n};" for n in range(40)) + "a40",
     "more than 4000 parts"),
], ids=lambda value: value[:24])
def test_a_faulty_property_is_refused(data, formula, message):
    assert message in refusal(data, formula)


@pytest.mark.parametrize("formula, message", [
    ("cell and cell -> cell", "'->' binds tighter than 'and'"),
    ("cell and som(cell)#", "'#' binds tighter than 'som'"),
    ("som((cell)#)", "decided before any atom mattered"),
    ("alw(!calls(strlen))", "-fno-builtin-strlen"),
    ("cell or empty", "write '::empty'"),
    ("alw(!calls(system))", "never names the library function 'system'"),
])
def test_a_doubtful_property_gets_a_warning(data, formula, message):
    (warning,) = verify(data, formula, "-O0")["warnings"]
    assert message in warning["message"]


CALLS = r"""
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

struct big { long words[20]; } one, two;
static jmp_buf escape;
static int stage, sorted[] = {3, 1, 2};
static void (*release)(void *) = free;
static void *block;

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
static void work(void) { stage = 1; }
static void fail(int code) { longjmp(escape, code); }
static void goodbye(void) { stage = 9; }

int main(int argc, char **argv)
{
    void (*task)(void) = work;
    atexit(goodbye);
    task();
    one = two;
    block = malloc(8);
    release(block); /* through a pointer */
    block = NULL;
    qsort(sorted, 3, sizeof *sorted, compare);
    if (!setjmp(escape))
        fail(4);
    stage = 2;
    if (argc > 5 && getenv("HOME"))
        stage = 3;
    return 0;
}
"""


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    return translated(tmp_path_factory.mktemp("calls"), calls=CALLS)


@pytest.mark.parametrize("formula", [
    "som(calls(work) && stage == 0 && inside(work)) and som(returns(work) && stage == 1)"
    " and alw(returns(work) -> next(!inside(work)))",
    "som(calls(free) && block != NULL) and alw(calls(free) -> next(returns(free) && !calls(free)))"
    " and som(returns(malloc) && block != NULL)",
    "som(calls(compare)) and alw(inside(compare) -> inside(qsort))"
    " and som(returns(qsort) && sorted[0] == 1 && !inside(qsort))",
    "som(fail::code == 4) and alw(!returns(fail))"
    " and alw(stage == 2 -> !inside(fail) && !alive(fail::code) && !inside(longjmp))",
    "alw(!calls(memcpy) && !calls(getenv)) and fin(stage == 9 && !inside(goodbye))",
], ids=["pointer", "library", "callback", "longjmp", "exit"])
def test_calls(calls, formula):
    assert verify(calls, formula, "-O1")["verdict"] == "holds"


def test_a_library_call_through_a_pointer_is_found_at_its_line(calls):
    assert verify(calls, "alw(!calls(free))")["step"]["line"] == line_of(CALLS, "through a pointer")


@pytest.mark.parametrize("formula", [
    "alw(alive(head->next->len) -> head->next->len > 0) and fin(main::i < 0 || grid[1][2][3])",
    "alw(calls(depth) -> next(next(depth::twice >= 0 or true))) and som(data.c::count == 9)",
])
def test_skipping_states_changes_nothing(data, formula):
    """Under --max-states the monitor looks at every state."""
    fast, slow = verify(data, formula), verify(data, formula, "--max-states", "1000000")
    assert len(fast["changes"]) > 5
    assert fast == slow


def test_enumerators(tmp_path):
    write(tmp_path / "door.h", "typedef enum { SHUT, OPEN, JAMMED = -4, BROKEN } Door;")
    many = ", ".join(f"STEP{n}" for n in range(40))
    units = translated(tmp_path, door=f"""#include "door.h"
        enum {{ {many}, LIMIT = 1, FAR = 1L << 40 }};
        Door door; int other(void);
        int main(void) {{ door = OPEN; door = BROKEN; return other(); }}""",
                       other="enum { LIMIT = 2 }; int other(void) { return 0; }")
    c2m("link", units, "-o", tmp_path / "door.m")
    formula = "door == SHUT until (door == OPEN until door == BROKEN)"
    formula += " and BROKEN == -3 and STEP39 == 39 and FAR >> 40 == 1"
    assert verify(tmp_path / "door.m", formula)["verdict"] == "holds"
    assert "'LIMIT' is 1 in one enum and 2 in another" in refusal(units, "door < LIMIT")
    assert "did you mean 'JAMMED'?" in refusal(units, "door == JAMED")


LOOKING_UP = r"""
#include <dlfcn.h>
int main(void)
{
    int (*found)(void) = dlsym(dlopen(0, RTLD_NOW), "getppid");
    found(); /* called */
}
"""


def test_a_function_that_only_dlsym_names_is_seen(tmp_path):
    program = translated(tmp_path, lookup=LOOKING_UP)
    report = verify(program, "alw(!calls(exit) && !calls(getppid))")
    assert report["step"]["line"] == line_of(LOOKING_UP, "called")
