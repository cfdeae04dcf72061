"""Whatever else is on the command line, GCC makes what it made before, and the unit is right."""
import shutil
from pathlib import Path

import pytest
from harness import CC, CXX, c2m, gcc, plugin_flags, run, write

PRINTED = "total 64\n"


@pytest.fixture(autouse=True)
def in_a_folder_with_the_sample(tmp_path, monkeypatch):
    shutil.copy(Path(__file__).parent / "sample.c", tmp_path)
    monkeypatch.chdir(tmp_path)


def units():
    return sorted(unit.name for unit in Path("msvl").glob("*"))


def assert_same_output(compiler, *arguments):
    plain = run(compiler, *arguments, "-o", "output"), Path("output").read_bytes()
    loaded = run(compiler, *plugin_flags("msvl"), *arguments, "-o", "output")
    assert loaded.stderr == plain[0].stderr
    assert Path("output").read_bytes() == plain[1]


@pytest.mark.parametrize("flags", [
    "-O0 -Werror", "-g", "-O2 -g3", "-fPIC", "-O2 -D_FORTIFY_SOURCE=2", "-pipe", "-save-temps",
    "-flto -g -frandom-seed=1", "--coverage -frandom-seed=1", "-frecord-gcc-switches",
    "-fsanitize=undefined,address", "-fsanitize=undefined -g3 -pipe", "-S",
])
def test_object_is_that_of_a_plain_build(flags):
    assert_same_output(CC, "-c", "sample.c", *flags.split())
    assert units() == ["sample.m"]
    assert c2m("run", "msvl").stdout == PRINTED


@pytest.mark.parametrize("flags", [
    "-fsanitize=undefined,float-divide-by-zero,float-cast-overflow",
    "-fsanitize=undefined -fno-sanitize-recover=all",
    "-fsanitize=undefined -fsanitize-undefined-trap-on-error",
    "-fsanitize=address,pointer-compare,pointer-subtract",
    "-fsanitize=thread",
])
def test_sanitizer_checks_stay_out(flags):
    gcc("-c", "sample.c", out="plain")
    gcc("-c", "sample.c", *flags.split(), out="msvl")
    assert Path("msvl/sample.m").read_text() == Path("plain/sample.m").read_text()


@pytest.mark.parametrize("text, plugin, status, said", [
    ("int f(int a, int b) { return a / b; }", ["strict"], 0, None),
    ("void f(void) { again: goto again; }", ["strict"], 1, "error: not Xd-C"),
    ('void f(void) { __builtin_apply_args(); }', [], 0, "warning: not Xd-C"),
    ('void f(void) { __builtin_apply_args(); }', ["werror"], 1, "error: not Xd-C"),
    ("#warning look", [], 0, "warning: #warning look"),
    ("int x = missing;", [], 1, "error:"),
    ('#include "missing.h"', [], 1, "error:"),
])
def test_each_diagnostic_comes_once_under_a_sanitizer(text, plugin, status, said):
    source = write(Path("u.c"), text + "\n")
    result = gcc("-fsanitize=undefined", "-c", source, out="msvl", plugin=plugin, status=status)
    assert result.stderr.count(said) == 1 if said else not result.stderr
    assert units() == ([] if status else ["u.m"])


@pytest.mark.parametrize("flag", ["-E", "-M", "-fsyntax-only"])
def test_what_compiles_nothing_neither_writes_nor_removes(flag):
    assert gcc(flag, "sample.c", out="msvl").stdout == run(CC, flag, "sample.c").stdout
    assert not Path("msvl").exists()
    gcc("-c", "sample.c", out="msvl")
    gcc(flag, "-c", "sample.c", out="msvl")
    assert units() == ["sample.m"]


def test_link_time_optimisation():
    gcc("-O2", "-flto", "sample.c", "-o", "program", out="msvl")
    assert run("./program").stdout == PRINTED
    assert units() == ["sample.m"]


def test_standard_input():
    gcc("-x", "c", "-c", "-", out="msvl", stdin=Path("sample.c").read_text())
    assert units() == ["stdin.m"]
    assert c2m("run", "msvl").stdout == PRINTED


@pytest.mark.parametrize("compiler, name, text", [
    (CXX, "other.cc", "template <class T> T twice(T x) { return x + x; }\nint six = twice(3);\n"),
    (CXX, "other.c", "int six = 6;\n"),
    (CC, "other.S", "#define SIX 6\n.long SIX\n"),
    (CC, "other.s", ".long 6\n"),
])
def test_other_languages_are_left_alone(compiler, name, text):
    assert_same_output(compiler, "-g", "-c", write(Path(name), text))
    assert not Path("msvl").exists()


HEADER = """
int tentative;
static int weights[3] = {5, 6, 7};
int external(void) { return 100; }
static inline int weigh(int n)
{
    static int calls = 1;
    int sum = 0;
    for (int i = 0; i < n; i++)
        switch (i) {
        case 1: continue;
        default: sum += weights[i];
        }
    do sum++; while (sum < 14);
    while (1) if (sum++ > 14) break;
    return sum + calls++;
}
"""


@pytest.mark.parametrize("flags", ["-O0", "-O2 -g", "-fsanitize=undefined"])
def test_definitions_in_a_precompiled_header(flags):
    header = write(Path("all.h"), HEADER)
    write(Path("main.c"), '#include "all.h"\n'
          "int main(void) { weigh(0); return weigh(3) + external() + tentative; }\n")
    gcc(*flags.split(), header, out="msvl")
    assert not Path("msvl").exists()
    write(header, "#error the precompiled header was not used\n")
    assert_same_output(CC, *flags.split(), "-c", "main.c")
    c2m("run", "msvl", status=118)


def test_strict_reads_the_source_of_a_precompiled_header():
    run(CC, write(Path("all.h"), "int spin(void)\n{\nagain:\n    goto again;\n}\n"))
    write(Path("main.c"), '#include "all.h"\n')
    assert "all.h:4:" in gcc("-c", "main.c", out="msvl", plugin=["strict"], status=1).stderr


def test_another_target_is_rejected():
    write(Path("main.c"), "int main(void) { return sizeof(long); }\n")
    assert "not Xd-C" in gcc("-mx32", "-S", "main.c", out="msvl").stderr
    c2m("link", "msvl", "-o", "program.m", status=2)
