"""`strict` reports each form that is not Xd-C at its own line, and the default counts them."""
import re
from pathlib import Path

import pytest

from harness import ROOT, compare_with_native, gcc, translate, write

HERE = Path(__file__).parent
REFUSED = [HERE / "paper-forms.c", HERE / "other-forms.c"]
LEVELS = [["-O0"], ["-O2", "-g", "-D_FORTIFY_SOURCE=2"]]


def marked(source):
    return sorted((number, form) for number, line in enumerate(source.read_text().splitlines(), 1)
                  for forms in re.findall(r"/\* ! (.*) \*/", line) for form in forms.split("; "))


def strict(source, work, *flags, status=1, stdin=""):
    """The line and form of each error. Every one of them must give advice."""
    result = gcc("-c", "-w", "-fdiagnostics-plain-output", *flags, source, out="msvl",
                 plugin=["strict"], cwd=work, status=status, stdin=stdin)
    errors = re.findall(r":(\d+):\d+: error: not Xd-C: ([^;]+); \w.+", result.stderr)
    assert len(errors) == result.stderr.count(" error: "), result.stderr
    return [(int(line), form) for line, form in errors]


@pytest.mark.parametrize("level", LEVELS, ids=["O0", "O2"])
@pytest.mark.parametrize("source", REFUSED, ids=lambda path: path.stem)
def test_each_form_is_an_error_at_its_line(source, level, tmp_path):
    assert sorted(strict(source, tmp_path, *level)) == marked(source)
    assert not list(tmp_path.rglob("*.m"))


def test_every_form_is_tested_and_documented():
    table = (ROOT / "plugin" / "strict" / "forms.def").read_text()
    forms = set(re.findall(r'^\w+\(\w+, "(.*?)"', table, re.M))
    assert forms == {form for source in REFUSED for _, form in marked(source)}
    manual = (ROOT / "docs" / "strict.md").read_text()
    assert [form for form in forms if f"| {form} |" not in manual.replace("`", "")] == []


@pytest.mark.parametrize("level", LEVELS, ids=["O0", "O2"])
def test_xdc_and_system_macros_are_allowed(level, tmp_path):
    compare_with_native([HERE / "allowed.c"], tmp_path, *level, plugin=["strict"], build=["-O0"])


@pytest.mark.parametrize("flag", ["-save-temps", "-fsanitize=undefined", "-std=c89", "--coverage"])
def test_other_flags_raise_no_false_error(flag, tmp_path):
    source = write(tmp_path / "plain.c", "int f(int *p, int n)\n{\n  int  x  =  n;\n"
                   "  x   = x / n + (p[x] << n);\n  x   = x + 1;\n  return x;\n}\n")
    assert strict(source, tmp_path, flag, status=0) == []


def test_errors_come_in_source_order(tmp_path):
    source = write(tmp_path / "order.c", "void f(int n)\n{\n  ++n;\n  { register int r; }\n}\n")
    assert [line for line, _ in strict(source, tmp_path)] == [3, 4, 4]


@pytest.mark.parametrize("flags", [["-xc"], ["-xc", "-fsyntax-only"]])
def test_standard_input(flags, tmp_path):
    text = "int f(int n)\n{\n  n = n + 1;\n  n += 1;\n  return f(n), n;\n}\n"
    assert strict("-", tmp_path, *flags, stdin=text) == [(4, "compound assignment"),
                                                         (5, "comma operator")]


def test_a_users_header_is_not_exempt(tmp_path):
    write(tmp_path / "include" / "own.h", "typedef int count;\n#define BUMP(v) ++v\n")
    source = write(tmp_path / "use.c", "#include <own.h>\nvoid f(count n) { BUMP(n); }\n")
    assert strict(source, tmp_path, "-Iinclude") == [(1, "typedef"),
                                                     (2, "prefix increment or decrement")]
    assert strict(source, tmp_path, "-isystem", "include", status=0) == []


def test_the_argument_of_a_system_macro_is_the_users(tmp_path):
    source = write(tmp_path / "use.c", "#include <assert.h>\nvoid f(int n) { assert(--n); }\n")
    assert strict(source, tmp_path) == [(2, "prefix increment or decrement")]


def test_ill_formed_code_gets_only_gccs_errors(tmp_path):
    source = write(tmp_path / "bad.c", "struct s { nothing x; int a[-1]; };\nstruct t v = { 1 };\n"
                   "int f(unknown a) { int b[] = c; b = missing; return; }\nint g(int n) { n = ; }")
    result = gcc("-c", source, out="msvl", plugin=["strict"], cwd=tmp_path, status=1)
    assert "internal" not in result.stderr and "confused" not in result.stderr


def test_the_default_counts_the_forms(tmp_path):
    source = write(tmp_path / "count.c", """#include <ctype.h>
        static int twice(int n) { n *= 2; return n; }
        int f(int n, char c)
        {
            n += twice(n);
            c -= 1;
            n = n + tolower(c);
            if (n) goto out;
            n = twice(n) * 0;
        out:
            return n;
        }""")
    unit = translate(source, tmp_path, "-O2").read_text()
    counts = {form: int(n) for form, n in re.findall(r'//@ rewrote "(.*)" (\d+)', unit)}
    assert counts == {"compound assignment": 3, "goto statement": 1, "static storage class": 1}
