"""MC ignores comments. Without them a program does the same, or `c2m report` says why not."""
import json
import re

import pytest

from harness import TESTSUITE, c2m, gcc, mc_lint, own_flags, run, translate, write

# These exist to try what only marks can say.
NOT_PLAIN = {"aggregates", "assembly", "corners", "initialisers", "native-features", "numbers",
             "stack", "symbols"}
PROGRAMS = sorted(path for folder in ("cases/xdc", "cases/c", "cases/mc", "programs")
                  for path in TESTSUITE.glob(f"{folder}/*.c")
                  if folder != "programs" or path.stem not in NOT_PLAIN)
GOLDEN = sorted(TESTSUITE.glob("golden/*.m"))
TEXT_OR_COMMENT = re.compile(r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|//[^\n]*|/\*.*?\*/""", re.S)

# The programs whose meaning is partly in marks, and which those are.
MARKS = {
    "library-struct-value": {"result: div"},
    "library-variable": {"library variable: optind"},
    "packed": {"packed: h"},
    "packed-aligned-layout": {"packed: frame$", "align: slot"},
    "varargs-copy-and-forward": {"...: report", "value: a variable argument"},
}
# These call a rejected function, a variadic one of their own, or one that no header declares.
NEED_COMMENTS = {"rejections", "own-library", "guesses"}


def stripped(msvl, work):
    text = msvl.read_text(encoding="utf-8")
    return write(work / "plain.m", TEXT_OR_COMMENT.sub(lambda found: found[1] or " ", text))


def beyond_mc(msvl):
    return json.loads(c2m("report", msvl, "--json").stdout)["beyond_mc"]


def linked(work, source, *options, plugin=()):
    translate(write(work / "a.c", source), work, plugin=plugin)
    return write(work / "program.m", c2m("link", work / "msvl", *options).stdout)


@pytest.mark.parametrize("source", PROGRAMS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_program(source, tmp_path):
    gcc(source, *own_flags(source), "-w", "-lm", "-o", "native", out="msvl", cwd=tmp_path)
    program = write(tmp_path / "program.m", c2m("link", tmp_path / "msvl").stdout)
    marks = beyond_mc(program)["marks"]
    assert {mark["name"] for mark in marks} == MARKS.get(source.stem, set())
    assert all(mark["file"] == str(source) and mark["line"] for mark in marks)
    if marks:
        return
    # MC has the prototypes of the library built in.
    includes = re.findall(r"^#include <.*>$", source.read_text("latin-1"), re.M)
    header = write(tmp_path / "library.h", "\n".join(includes))
    plain = stripped(program, tmp_path)
    if c2m("build", "-O0", plain, "-o", tmp_path / "plain", status=None).returncode:
        c2m("build", "-O0", plain, "--header", header, "-o", tmp_path / "plain")
    native, translated = (run(tmp_path / name, status=None, cwd=tmp_path)
                          for name in ("native", "plain"))
    assert (translated.stdout, translated.returncode) == (native.stdout, native.returncode)


@pytest.mark.parametrize("unit", GOLDEN, ids=lambda path: path.stem)
def test_golden_unit(unit, tmp_path):
    """A unit's run is that of its declarations. What it expects from other units is left open."""
    plain = stripped(unit, tmp_path)
    missing = re.findall(r"^ *extern [^(;]*?([\w$]+) *[(;]", plain.read_text(), re.M)
    c2m("run", "-O0", plain, *(f"-Wl,--defsym={name}=main" for name in missing),
        status=2 if unit.stem in NEED_COMMENTS else 0)


def test_each_kind_of_mark_is_reported(tmp_path):
    program = linked(tmp_path, """
        #include <stdlib.h>
        struct __attribute__((aligned(32))) wide { int n; } one;
        struct tail { int n, more[]; } grown = {1, {2}};
        __thread int own;
        extern int maybe(void) __attribute__((weak));
        int magnitude(int) __asm__("abs");
        int first(int n, ...) { return n; }
        int main(void) {
            struct { int low : 1; char rest[300]; } large;
            large.low = 0;
            return one.n + grown.n + own + !maybe + magnitude(first(0, 1));
        }""")
    assert all(mark["line"] for mark in beyond_mc(program)["marks"])
    assert {mark["name"] for mark in beyond_mc(program)["marks"]} >= {
        "align: wide", "size: grown", "thread: own", "weak: maybe", "link: magnitude", "...: first",
        "unset: large"}
    assert re.search(r"only in comments.*\n(.+\n)*.*thread: own +first at .*a\.c:5\n",
                     c2m("report", program).stdout)


def test_ignored_arguments_need_no_runtime_call(tmp_path):
    program = linked(tmp_path, "int g; int main(int argc, char **argv) { g = 1; return 0; }")
    assert "main(0,NULL,RValue)" in program.read_text()
    assert beyond_mc(program)["runtime_calls"] == []
    c2m("verify", program, "-e", "som(main::argc == 3)", "--", "a", "b")


def test_nothing_is_used_before_it_is_declared_or_set(tmp_path):
    text = linked(tmp_path, """
        struct n { struct n *other; };
        extern struct n b;
        extern int late;
        int *early = &late, late;
        struct n a = {&b}, b = {&a};
        int main(void) {
            struct { int x; unsigned low : 3; } v;
            v.low = 1;
            return *early + (a.other->other != &a) + v.low - 1;
        }""").read_text()
    assert text.index("int late") < text.index("early<==&late")
    assert text.index("n b<=={NULL}") < text.index("n a<=={&b}") < text.index("b.other<==&a")
    assert "v /*@ unset */ <=={0,0}" in text
    c2m("run", tmp_path / "program.m")


def test_no_signed_overflow_that_the_c_lacks(tmp_path):
    program = linked(tmp_path, """
        struct { int n : 5; } s = {-3};
        unsigned short a = 65535, product;
        unsigned char sum, low;
        int most = 2147483647;
        long least = -5000000000;
        int main(void) {
            product = (unsigned)a * a;
            low = (unsigned)a * a;
            sum = (unsigned)most + (unsigned)most;
            return s.n != -3 || product != 1 || sum != 254 || least != -5000000000;
        }""")
    # gcc would narrow these three again before its sanitizer saw them.
    for narrow in ("product:=(unsigned int)a*a", "low:=(unsigned int)a*a",
                   "sum:=(unsigned char)most*2"):
        assert narrow in program.read_text()
    checking = write(tmp_path / "cc", '#!/bin/sh\nexec gcc "$@" -fno-wrapv -std=c11 -fasm '
                     '-fsanitize=signed-integer-overflow,shift -fsanitize-undefined-trap-on-error')
    checking.chmod(0o755)
    c2m("run", program, env={"C2M_CC": str(checking)})


def test_paper_units_are_framed_for_mc(tmp_path):
    program = linked(tmp_path, "int g; int main(void) { int k = 1; if (g) k++; return k; }",
                     "--dialect", "mc", plugin=["dialect=paper"])
    assert "if(g!=0)then" in (tmp_path / "msvl" / "a.m").read_text()
    assert re.findall(r"frame\((.*?)\)", program.read_text()) == ["g", "k"]
    assert mc_lint(program) is None
