"""What makes a monitored program fast changes neither what it computes nor what a property sees."""
import pytest

from harness import CC, c2m, gcc, run, write
from verifying import line_of, translated, verify

# A leaf function with values in all kinds of register, and an array in the red zone. It is called
# twice, or gcc would inline it.
REGISTERS = r"""
#include <stdio.h>
long level, *watched = &level;
ATTRIBUTES double mix(long *to, int rounds)
{
    unsigned long a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 7, h = 8, table[8] = {0};
    double x = 0.5, y = 1.5;
    long double z = 2.5;
    for (int i = 0; i < rounds; i++) {
        a += h, b ^= a, c += b, d ^= c, e += d, f ^= e, g += f, h ^= g >> 3;
        x += y / 3, y -= x / 5, z += x / 7;
        *to = i % 100; /* seen */
        table[a % 8] += c;
    }
    return (a + b + c + d + e + f + g + h + table[h % 8]) % 1000 + x + y + z;
}
int main(int argc, char **argv)
{
    printf("%.9f\n", mix(watched, 999 + argc));
    printf("%.9f\n", mix(watched, 99 + argc));
}
"""


@pytest.mark.parametrize("flags, attributes", [
    ([], ""), (["-masm=intel"], ""), ([], '__attribute__((target("sse4.2")))')])
def test_the_monitor_leaves_the_registers_alone(tmp_path, flags, attributes):
    source = write(tmp_path / "mix.c", REGISTERS.replace("ATTRIBUTES", attributes))
    gcc("-O2", *flags, source, "-o", "native", out="msvl", cwd=tmp_path)
    report = verify(tmp_path / "msvl", "alw(*watched * 0.5 > 25.0 -> som(*watched == 99))")
    assert report["verdict"] == "holds"
    assert report["stdout"] == run(tmp_path / "native").stdout


def test_states_have_the_same_numbers_at_every_level(tmp_path):
    source = REGISTERS.replace("ATTRIBUTES", "")
    program = translated(tmp_path, mix=source)
    for level in ("-O0", "-O2"):
        report = verify(program, "alw(*watched < 77)", level)
        assert report["step"]["line"] == line_of(source, "seen")
    for formula in ("alw(*watched < 77)", "alw(*watched < 100)"):
        plain, optimised = (verify(program, formula, level) for level in ("-O0", "-O2"))
        assert plain == optimised


SHRINKING = r"""
#include <malloc.h>
#include <stdlib.h>
int *last;
int main(void)
{
    mallopt(M_MMAP_THRESHOLD, 1 << 24);
    int *small = malloc(4), *large = malloc(1 << 22);
    last = large + (1 << 20) - 1;
    *last = 6;
    free(small);
    free(large); /* shrinks */
}
"""
LOWERING = r"""
#include <unistd.h>
int *last;
int main(void)
{
    last = (int *)sbrk(1 << 20) + (1 << 17);
    *last = 6;
    sbrk(-(1 << 20)); /* shrinks */
}
"""


@pytest.mark.parametrize("source", [SHRINKING, LOWERING], ids=["free", "sbrk"])
def test_a_pointer_past_the_end_of_a_heap_that_has_shrunk_has_no_value(tmp_path, source):
    report = verify(translated(tmp_path, heap=source), "alw(*last == 6 -> alw(alive(*last)))")
    assert report["step"]["line"] == line_of(source, "shrinks")


UNMAPPING = r"""
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#define FRESH(at, access, fixed) mmap(at, 4096, access, MAP_PRIVATE | MAP_ANONYMOUS | fixed, -1, 0)
int *page, data[2048] __attribute__((aligned(4096))), (*release)(void *, size_t) = munmap;
int main(void)
{
    page = %s;
    *page = 6;
    %s; /* goes */
}
"""


@pytest.mark.parametrize("page, removal", [
    ("FRESH(0, PROT_READ | PROT_WRITE, 0)", "munmap(page, 4096)"),
    ("(int *)((long)sbrk(1 << 16) + 4095 & -4096)", "munmap(page, 4096)"),
    ("aligned_alloc(4096, 8192)", "FRESH(page, PROT_NONE, MAP_FIXED)"),
    ("data", "release(page, 1)")], ids=["mapped", "sbrk", "malloc", "static"])
def test_a_pointer_to_a_page_that_is_unmapped_has_no_value(tmp_path, page, removal):
    source = UNMAPPING % (page, removal)
    report = verify(translated(tmp_path, page=source), "alw(*page == 6 -> alw(alive(*page)))")
    assert report["verdict"] == "violated"
    assert report["step"]["line"] == line_of(source, "goes")


FAILING = r"""
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
static jmp_buf retry;
int answer(void) { abort(); }
static void fail(int code) { if (code > 2) exit(code); else longjmp(retry, code); }
static void check(int code) { if (code) fail(code); }
static void insist(int code) { check(0); fail(code); }
static void recover(void) { if (setjmp(retry)) return; fail(1); }
static void ask(void) { answer(); }
int main(int argc, char **argv)
{
    if (argc > 1)
        ask();
    recover();
    check(0);
    puts("recovered");
    insist(3);
}
"""


def test_only_what_never_returns_is_compiled_so(tmp_path):
    program = translated(tmp_path, "-O2", failing=FAILING)
    done = c2m("run", program, status=3, env={"C2M_SHOW_C": str(tmp_path)})
    assert done.stdout == "recovered\n"
    marked = {line.split("msvl_")[1].split()[0]
              for line in (tmp_path / "program0.c").read_text().splitlines() if "noreturn" in line}
    assert marked - {"abort", "exit", "longjmp"} == {"answer", "ask", "fail", "insist", "main"}
    c2m("explore", program, "--choose", "answer=0..1", "-e", "som(calls(insist))", "--", "ask")


CRASHING = r"""
int level, *nowhere;
int main(void)
{
    level = 1;
    level = 2;
    return *nowhere;
}
"""


def test_the_report_of_a_crash_has_the_last_stores(tmp_path):
    report = verify(translated(tmp_path, "-O2", crash=CRASHING), "alw(level < 3)")
    assert report["reason"] == "signal"
    assert [change["value"] for change in report["changes"] if change["name"] == "level"] == [
        "0", "1", "2"]


JUMPING = r"""
int level;
static int find(int wanted)
{
    for (int i = 0; i < 4; i++)
        for (int j = 0;; j++) {
            if (i * 4 + j == wanted)
                return i;
            if (j == 3)
                break;
            if (j == i)
                continue;
            if (wanted % 7 == j + 5)
                goto missed;
            level += i > j && wanted & 1;
        }
missed:
    return -1;
}
int main(void)
{
    for (int n = 0; n < 20; n++)
        switch (find(n)) {
        case 0: level++;
        case 1: level += 2; break;
        case 2: continue;
        case 3: do level--; while (level % 3);
        default: level += 5;
        }
    level = -1; /* negative */
    for (;;)
        while (1)
            if (level)
                break;
}
"""


def test_every_way_out_of_a_loop_keeps_the_count_and_an_endless_one_is_stopped(tmp_path):
    program = translated(tmp_path, jumping=JUMPING)
    plain, optimised = (verify(program, "alw(level >= 0)", level) for level in ("-O0", "-O2"))
    assert plain["step"]["line"] == line_of(JUMPING, "negative")
    assert optimised == plain


# The marks are indexed by the low 16 bits of an address, and the record starts just below a wrap.
STRADDLING = r"""
#include <stdlib.h>
#include <string.h>
struct record { char before[OFFSET]; struct { char tag, value; } inner; };
static const char ones[600] = {[0 ... 599] = 1};
char *watched;
int main(int argc, char **argv)
{
    struct record *record = (void *)((char *)aligned_alloc(1 << 16, 1 << 17) + (1 << 16) - 8);
    record->inner.value = 0;
    watched = &record->inner.value;
    if (argc == 1)
        record->inner.value = 1; /* member */
    else
        memcpy(watched + 1 - atoi(argv[1]), ones, atoi(argv[1])); /* copy */
    *watched = 0;
}
"""


@pytest.mark.parametrize("offset", [6, 7, 4094, 4095])
def test_a_store_to_a_member_is_seen_at_any_address(tmp_path, offset):
    program = translated(tmp_path, "-O2", f"-DOFFSET={offset}", record=STRADDLING)
    assert verify(program, "alw(!(*watched == 1))")["step"]["line"] == line_of(STRADDLING, "member")


def test_a_copy_is_seen_when_only_its_last_byte_is_read(tmp_path):
    program = translated(tmp_path, "-O2", "-DOFFSET=7", record=STRADDLING)
    for size in (1, 32, 33, 512, 513):
        report = verify(program, "alw(!(*watched == 1))", "--", str(size))
        assert report["step"]["line"] == line_of(STRADDLING, "copy"), size


DEEP = r"""
struct node { int a, b, c, d, e, f; } *top;
int descend(int n)
{
    struct node own = {n};
    top = &own;
    return descend(n + 1) + own.a;
}
int main(void) { return descend(0); }
"""


@pytest.mark.parametrize("level", ["-Og", "-O2"])
def test_the_stack_never_overflows_inside_the_monitor(tmp_path, level):
    total = " + ".join(f"top->{member}" for member in "abcdef")
    report = verify(translated(tmp_path, deep=DEEP), f"alw(!crashed() && !({total} < 0))", level)
    assert report["verdict"] == "violated"


# qsort has values of its own in the registers that the monitored program reserves.
SORTING = r"""
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
int calls, *counter = &calls;
static void on_signal(int number) { *counter = -number; } /* handler */
static int compare(const void *one, const void *other)
{
    ++*counter; /* callback */
    return *(const int *)one - *(const int *)other;
}
int main(void)
{
    int all[50], is_sorted = 1;
    for (int i = 0; i < 50; i++)
        all[i] = i * 7 % 50;
    qsort(all, 50, sizeof *all, compare);
    for (int i = 0; i < 50; i++)
        is_sorted &= all[i] == i;
    printf("%d\n", is_sorted);
    signal(SIGUSR1, on_signal);
    raise(SIGUSR1);
    ASSEMBLY;
}
"""


@pytest.mark.parametrize("assembly", ["", '__asm__ volatile("xor %%r13d, %%r13d" ::: "r13")'])
def test_stores_are_seen_in_what_native_code_calls(tmp_path, assembly):
    program = translated(tmp_path, "-O2", sorting=SORTING.replace("ASSEMBLY", assembly))
    assert verify(program, "alw(*counter != 30)")["step"]["line"] == line_of(SORTING, "callback")
    report = verify(program, "alw(*counter >= 0)")
    assert (report["step"]["line"], report["stdout"]) == (line_of(SORTING, "handler"), "1\n")


# It has values of its own in the registers that a monitored program reserves.
LIBRARY = r"""
#include <pthread.h>
#include <stdio.h>
void jump(void **buffer)
{
    __asm__ volatile("mov $1, %%r13" ::: "r13");
    __builtin_longjmp(buffer, 1);
}
static void show(long *value) { printf("%ld ", *value); }
void guard(void (*callback)(void), long n)
{
    __attribute__((cleanup(show))) long a = n, b = n * n, c = b * n, d = c * n, e = d * n;
    callback();
}
static void *idle(void *unused) { return unused; }
void start_small_thread(void)
{
    pthread_t thread;
    pthread_attr_t small;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 1 << 15);
    printf("%d ", pthread_create(&thread, &small, idle, 0) || pthread_join(thread, 0));
}
"""
CLIENT = r"""
#include <pthread.h>
int level, *watched = &level;
void *buffer[5], jump(void **), guard(void (*)(void), long), start_small_thread(void);
static void leave(void) { pthread_exit(0); }
static void *work(void *unused) { guard(leave, 2); return unused; }
int main(void)
{
    pthread_t thread;
    %s;
    *watched = 7; /* stored */
}
"""


@pytest.mark.parametrize("statement, output", [
    ("if (!__builtin_setjmp(buffer)) jump(buffer)", ""),
    ("pthread_create(&thread, 0, work, 0), pthread_join(thread, 0)", "32 16 8 4 2 "),
    ("start_small_thread()", "0 ")], ids=["jump", "unwinding", "small stack"])
def test_the_monitor_and_a_library_leave_each_other_alone(tmp_path, statement, output):
    run(CC, "-O2", "-fexceptions", "-shared", "-fPIC", write(tmp_path / "library.c", LIBRARY), "-o",
        tmp_path / "liblibrary.so")
    source = CLIENT % statement
    report = verify(translated(tmp_path, "-O2", client=source), "alw(*watched != 7)",
                    "-L", tmp_path, "-llibrary")
    assert (report["step"]["line"], report["stdout"]) == (line_of(source, "stored"), output)


THROWING = r"""
#include <cstdio>
extern "C" void fail() { throw 1; }
extern "C" void attempt(void (*callback)(), long n)
{
    long a = n, b = n * n, c = b * n, d = c * n, e = d * n, f = e * n;
    asm("" : "+r"(a), "+r"(b), "+r"(c), "+r"(d), "+r"(e), "+r"(f));
    for (int i = 0; i < 2; i++)
        try {
            callback();
        } catch (int) {
            std::printf("%ld %ld %ld %ld %ld %ld;", a, b, c, d, e, f);
        }
}
"""
THROWN_THROUGH = r"""
int level, *watched = &level;
void fail(void), attempt(void (*)(void), long);
__attribute__((target("general-regs-only"))) static void callback(void) { ++*watched; fail(); }
int main(void)
{
    attempt(callback, 2);
    *watched = 7; /* stored */
}
"""


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_an_exception_of_a_library_passes_through_a_callback(tmp_path, level):
    run(CC, "-O2", "-shared", "-fPIC", write(tmp_path / "throwing.cc", THROWING), "-lstdc++", "-o",
        tmp_path / "libthrowing.so")
    program, library = translated(tmp_path, level, client=THROWN_THROUGH), f"-L{tmp_path}"
    first, second, report = (verify(program, f"alw(*watched != {value})", library, "-lthrowing")
                             for value in (1, 2, 7))
    assert second["step"]["stack"] == first["step"]["stack"]
    assert report["step"]["line"] == line_of(THROWN_THROUGH, "stored")
    assert report["stdout"] == "2 4 8 16 32 64;" * 2
