"""What a program does outside plain C, and what GCC's options change, is the same as MSVL."""
import pytest

from harness import CC, TESTSUITE, c2m, compare_with_native, gcc, own_flags, run, write

CASES = sorted(TESTSUITE.glob("cases/native/*.c"))
GCC_MAJOR = int(run(CC, "-dumpversion").stdout.split(".")[0])


@pytest.mark.parametrize("source", CASES, ids=lambda path: path.stem)
def test_idiom(source, tmp_path):
    flags = own_flags(source)
    compare_with_native([source], tmp_path, *flags, build=[f for f in flags if f == "-rdynamic"])


def unit_of(work, text, *flags):
    gcc("-c", write(work / "a.c", text), *flags, out="msvl", cwd=work)
    return (work / "msvl/a.m").read_text()


def test_each_unit_keeps_its_level(tmp_path):
    unit_of(tmp_path, "int half(int n) { int unused = 2 / n; return 1; }", "-O0")
    main = write(tmp_path / "main.c", "int half(int); int main(int n) { return half(n - 1); }")
    gcc("-c", "-w", "-std=gnu89", "-O2", main, out="msvl", cwd=tmp_path)
    for level, status in ([], -8), (["-O2"], 1):
        c2m("build", "msvl", *level, "-o", "program", cwd=tmp_path)
        run(tmp_path / "program", status=status)


def test_a_table_of_functions_is_read_only(tmp_path):
    source = write(tmp_path / "a.c", """int main(void);
        static int (*const table[])(void) = {main, main};
        int main(void) { void *volatile at = (void *)table; *(long *)at = 0; }""")
    assert compare_with_native([source], tmp_path).returncode == -11


@pytest.mark.skipif(GCC_MAJOR < 12, reason="came with GCC 12")
def test_locals_start_at_zero_each_time(tmp_path):
    source = write(tmp_path / "a.c", """int main(int n, char **argv) {
        int sum = 0;
        for (int i = 0; i < 3; i++) { int a, b[40], c[n]; sum += ++a + ++b[39] + ++c[0]; }
        return sum; }""")
    assert compare_with_native([source], tmp_path, "-ftrivial-auto-var-init=zero").returncode == 9


@pytest.mark.parametrize("flag", ["-fno-builtin", "-fno-builtin-abs", "-ffreestanding"])
def test_without_builtins_the_library_is_called(flag, tmp_path):
    run(CC, "-c", write(tmp_path / "own.c", "int abs(int n) { return 42; }"), cwd=tmp_path)
    run("ar", "rcs", "libown.a", "own.o", cwd=tmp_path)
    source = write(tmp_path / "a.c", "int abs(int); int main(int n, char **v) { return abs(-n); }")
    assert compare_with_native([source], tmp_path, flag, f"-L{tmp_path}", "-lown").returncode == 42


@pytest.mark.parametrize("text, flags, reason", [
    ('__attribute__((optimize("trapv"))) int f(int a) { return a + a; }', [], "traps"),
    ('#pragma GCC optimize "trapv"\nint f(int a) { return a + a; }', [], "traps"),
    ('__attribute__((target("fpmath=387"))) double f(double a) { return a * a; }', [], "x87"),
    ('__attribute__((section(".ctors"))) void *entry;', [], "section '.ctors'"),
    ('long f(void) { register long top __asm__("rsp"); return top; }', [], "named register"),
    ("void *f(void) { return __builtin_frame_address(1); }", ["-O2"], "caller's frame"),
    ("long double f(long double a) { return a / 3; }", ["-mpc64"], "lower precision"),
    ('__asm__("new: ret; .symver new,f@@V2");', [], "'.symver'"),
    ("int n;", ["-mgeneral-regs-only"], "-mgeneral-regs-only"),
    ("int n;", ["-fleading-underscore"], "option '-fleading-underscore'"),
    ("int n;", ["-mlong-double-64"], "option '-mlong-double-64'"),
])
def test_rejected(text, flags, reason, tmp_path):
    rejections = [line for line in unit_of(tmp_path, text, *flags).splitlines()
                  if line.startswith("//@ rejected")]
    assert len(rejections) == 1 and reason in rejections[0]


def test_a_dropped_call_links_under_a_sanitizer(tmp_path):
    unit_of(tmp_path, "void never(void); static int no; int main() { if (no) never(); return 7; }",
            "-O2", "-fsanitize=undefined")
    c2m("run", tmp_path / "msvl", status=7)


def test_a_rejection_reaches_json_under_a_sanitizer(tmp_path):
    source = write(tmp_path / "a.c", "\nint f(int x) { int g(void) { return x; } return g(); }")
    said = gcc("-c", source, "-fsanitize=undefined", "-fdiagnostics-format=json", out="msvl",
               cwd=tmp_path).stderr
    assert said.count("not Xd-C") == 1 and '"line": 2' in said


@pytest.mark.parametrize("mark, said", [
    ('flags "-O2 -fplugin=x.so"', "does not pass '-fplugin=x.so'"),
    ('section "a\\n.byte 1"', "not the name of a section"),
])
def test_marks_stay_text(mark, said, tmp_path):
    write(tmp_path / "p.m", f"//@ c2m program 2 mc\nfunction f() /*@ {mark} */ {{skip}};\nf()\n"
                            "//@ end\n")
    assert said in c2m("run", tmp_path / "p.m", status=2).stderr


@pytest.mark.parametrize("text", [
    """__attribute__((symver("answer@@V2"))) int new(void) { return 2; }
       __attribute__((symver("answer@V1"))) int old(void) __attribute__((alias("new")));""",
    """int old(void) { return 1; } __asm__(".symver old, answer@V1");
       int new(void) { return 2; } __asm__(".symver new,answer@@V2");""",
])
def test_the_default_version_of_a_symbol_is_its_name(text, tmp_path):
    unit_of(tmp_path, text)
    main = write(tmp_path / "main.c", "int answer(void); int main(void) { return answer(); }")
    gcc("-c", main, out="msvl", cwd=tmp_path)
    c2m("run", tmp_path / "msvl", status=2)


@pytest.mark.skipif(GCC_MAJOR < 13, reason="C23 came with GCC 13")
def test_c23(tmp_path):
    source = write(tmp_path / "a.c", """enum small : unsigned char { A = 200 };
        constexpr int k = 4;
        int main(int n, char **) {
            typeof(nullptr) none = nullptr; int *p = none; bool b = n + 1; auto q = &n;
            int zeros[n] = {}; enum small s = A; s += 100;
            [[gnu::assume(++n > 0)]];
            return (p == nullptr) + b + *q + k + zeros[0] + s; }""")
    assert compare_with_native([source], tmp_path, "-std=gnu2x").returncode == 51


@pytest.mark.parametrize("text", [
    'void f(void) { __asm__("pause"); }',
    '__asm__("nop");',
    "void f(void) { __builtin_ia32_pause(); }",
    "#include <xmmintrin.h>\nvoid f(void) { _mm_sfence(); }",
    "void *f(void) { return __builtin_frame_address(0); }",
    "#include <unistd.h>\nint f(void) { return vfork(); }",
    '__attribute__((section("table"))) int row = 1;',
])
def test_strict_refuses_native_code(text, tmp_path):
    said = gcc("-c", write(tmp_path / "a.c", text), out="msvl", plugin=["strict"], cwd=tmp_path,
               status=1).stderr
    assert "error: not Xd-C" in said


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_constants_and_system_functions_are_marked(level, tmp_path):
    unit = unit_of(tmp_path, """#include <byteswap.h>
        static const int outer = 1, unused = 2;
        int f(int n) { static const int inner = 3; return bswap_32(n + outer + inner); }""", level)
    assert "int outer /*@ static const */" in unit and "unused" not in unit
    assert 'int inner /*@ static in "f" const */' in unit
    assert "int RValue) /*@ static system */" in unit


def test_va_arg_of_a_promoted_type_traps(tmp_path):
    source = write(tmp_path / "a.c", """#include <stdarg.h>
        int f(int n, ...) { va_list list; va_start(list, n); return va_arg(list, short); }
        int main(void) { return f(1, 2); }""")
    assert compare_with_native([source], tmp_path, "-w").returncode == -4
