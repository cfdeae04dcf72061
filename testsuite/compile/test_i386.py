"""Programs for i386. They run under qemu-i386, since a kernel need not run them itself."""
import json

import pytest

from harness import TESTSUITE, c2m, gcc, own_flags, run, translate, write

pytestmark = pytest.mark.usefixtures("i386")

SIZES = r"""
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
struct mixed { char c; long long n; double d; long double e; long l : 20; } m = {1, -2, 0.1, 3, -4};
long long twice(int count, ...) {
    va_list one, other;
    va_start(one, count);
    va_copy(other, one);
    return va_arg(one, long long) + va_arg(other, long long);
}
int main(int argc, char **argv) {
    char *high = (char *)0xf0000000;
    printf("%zu %zu %d ", sizeof m, sizeof(long), -1L < 1U);
    printf("%lld %d ", twice(1, 1LL << 40), __builtin_clzl(argc) + __builtin_clzll(argc));
    printf("%llx %ld %d ", (unsigned long long)(size_t)high, (long)m.l, m.d == 0.1);
    printf("%d %s %s\n", div(7, argc).rem, (argv + 2)[-1], argv[0]);
    printf("%a", 0.011227);
    return 7;
}"""


@pytest.mark.parametrize("flags", [["-O0"], ["-O2", "-std=c11"], ["-msse2", "-mfpmath=sse"]])
def test_same_as_native(flags, tmp_path):
    gcc("-m32", *flags, write(tmp_path / "a.c", SIZES), "-o", "a", out="a.m", cwd=tmp_path)
    native = run("qemu-i386", "-0", "a", "./a", "word", status=7, cwd=tmp_path).stdout
    assert native.startswith("36 4 0 2199023255552 92 f0000000 -4 ")
    assert c2m("run", "a.m", "--", "word", status=7, cwd=tmp_path).stdout == native


@pytest.mark.parametrize("flags, warns", [
    ("-O0", True), ("-O2", True), ("-O2 -std=c11", False), ("-msse2 -mfpmath=sse", False)])
def test_rounding_that_may_differ_gets_a_warning(flags, warns, tmp_path):
    translate(write(tmp_path / "a.c", "double d = 1;\nint main(void) { return d / 3 > 1; }"),
              tmp_path, "-m32", *flags.split())
    assert ("a.c:2: warning: the x87" in c2m("run", tmp_path / "msvl").stderr) == warns


def test_structs_by_value(tmp_path):
    source = TESTSUITE / "programs" / "aggregates.c"
    gcc("-m32", source, *own_flags(source), "-lm", "-o", "native", out="msvl", cwd=tmp_path)
    native = run("qemu-i386", tmp_path / "native", status=None)
    assert c2m("run", tmp_path / "msvl", status=native.returncode).stdout == native.stdout


def test_verify(tmp_path):
    translate(write(tmp_path / "a.c", """
        #include <stdlib.h>
        long long big;
        long *cell;
        int main(void) {
            cell = malloc(sizeof *cell);
            *cell = -1;
            for (int i = 0; i < 3; i++)
                big += 3000000000;
        }"""), tmp_path, "-m32")
    program = write(tmp_path / "p.m", c2m("link", tmp_path / "msvl").stdout)
    assert program.read_text().startswith("//@ c2m program 2 mc i386\n")
    c2m("verify", program, "-e", "fin(big == 9000000000 && (unsigned long)*cell == 0xffffffff)")
    assert "a.c:9" in c2m("verify", program, "-e", "alw(big < 5000000000)", status=1).stderr
    assert "a.c:6" in c2m("verify", program, "--check", "heap", status=1).stderr


def test_verify_keeps_wide_indexes_and_sees_crashes(tmp_path):
    translate(write(tmp_path / "a.c", """
        int cells[2] = {5, 6};
        long long far = 1LL << 32;
        double real = 0.011227;
        int main(void) { return cells[0] + far + real + *(volatile int *)0; }"""), tmp_path, "-m32")
    c2m("verify", tmp_path / "msvl", "-e",
        "fin(crashed() && !(cells[far] == 5) && real == 0.011227 && real < 1e999)")


def test_hand_written(tmp_path):
    program = write(tmp_path / "t.m", """
        long long n and int x and long double r and skip;
        input(n) and skip;
        (x:=1; x:=2) || (r:=0.5; skip);
        output(sizeof(long),sizeof(int*)," ",n-x," ",strlen("abc"),j0(0)) and skip""")
    done = c2m("run", "-m32", program, "--trace", tmp_path / "trace", stdin="-5000000000")
    assert done.stdout == "44 -5000000002 31.000000"
    states = map(json.loads, (tmp_path / "trace").read_text().splitlines())
    assert {"x": 1, "r": 0.5} in [state["changed"] for state in states]
    wide = write(tmp_path / "wide.m", "__int128 n and skip")
    assert "i386 has no '__int128'" in c2m("check", "-m32", wide, status=2).stderr


def test_targets_do_not_mix(tmp_path):
    helper = write(tmp_path / "helper.c", "int size(void) { return sizeof(long); }")
    translate(write(tmp_path / "main.c", "int size(void); int main(void) { return size(); }"),
              tmp_path)
    gcc("-m32", "-c", helper, "-o", "narrow.o", out="msvl", cwd=tmp_path)
    assert "is for i386, but 'main' is for x86-64" in c2m("run", tmp_path / "msvl", status=2).stderr
    gcc("-c", helper, "-o", "the-wide-one.o", out="msvl", cwd=tmp_path)
    c2m("run", tmp_path / "msvl", status=8)
    assert "-m32 asks for i386" in c2m("run", "-m32", tmp_path / "msvl", status=2).stderr


def test_native_program_and_library(tmp_path):
    write(tmp_path / "native.c", "int hook(void); int through(void) { return hook(); }")
    run("gcc", "-m32", "-shared", "-fPIC", "native.c", "-o", "libnative.so", cwd=tmp_path)
    write(tmp_path / "a.c", "int through(void), n = 5; int hook(void) { return n; }"
          "int main(void) { return through(); }")
    gcc("-m32", "a.c", "-L.", "-lnative", "-Wl,-rpath,$ORIGIN", "-o", "a", out="msvl", cwd=tmp_path)
    assert c2m("run", "a", "msvl", status=5, cwd=tmp_path).stderr == ""


def test_other_conventions_are_rejected(tmp_path):
    write(tmp_path / "a.c", "int __attribute__((regparm(1))) f(int n) { return n; }")
    assert "'regparm'" in gcc("-m32", "-c", "a.c", out="msvl", cwd=tmp_path).stderr
    write(tmp_path / "a.c", "int f(int n) { return n; }")
    for flag in ("-mregparm=3", "-freg-struct-return", "-m128bit-long-double"):
        assert "not Xd-C" in gcc("-m32", flag, "-c", "a.c", out="msvl", cwd=tmp_path).stderr
