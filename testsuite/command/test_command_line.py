"""Options, exit statuses, `flags` and `report`."""
import json
import shlex

import pytest

from harness import C2M, CC, PLUGIN, c2m, gcc, run, write

COMMANDS = ["link", "check", "build", "run", "verify", "report", "flags"]


def test_help_and_version():
    assert all(f"\n  {command} " in c2m("--help").stdout for command in COMMANDS)
    assert "--dialect" in c2m("link", "--help").stdout
    assert "--sarif" not in c2m("link", "--help").stdout
    assert c2m("--version").stdout.startswith("c2m ")


@pytest.mark.parametrize("line, message", [
    ("", "Usage"),
    ("lnk a.m", "unknown command 'lnk'"),
    ("link", "usage: c2m link"),
    ("link a.m --mai x", "unknown option '--mai'"),
    ("link a.m -o", "-o needs a value"),
    ("link a.m -o x -o y", "-o is given twice"),
    ("link a.m --dialect c", "needs mc or paper"),
    ("link a.m -- x", "usage: c2m link"),
    ("link a.m -o ./a.m", "would replace this input"),
    ("link a.m -o absent/p.m", "absent/p.m: error: cannot write"),
    ("link a.m b.m", "is a whole program"),
    ("link empty", "ccache"),
    ("check absent.m", "absent.m: error: cannot read"),
    ("check a.m -e true", "'check' does not take -e"),
    ("build a.m", "usage: c2m build"),
    ("run a.m -O9", "-O needs"),
    ("run a.m --max-states -1", "needs a whole number"),
    ("run a.m --max-states 99999999999999999999", "needs a whole number"),
    ("run a.m --watch x", "--watch needs --trace"),
    ("verify a.m --timeout nan", "needs a number"),
    ("verify a.m -e true -p f", "not both"),
    ("flags a b", "usage: c2m flags"),
])
def test_a_mistake_is_an_error(tmp_path, line, message):
    write(tmp_path / "a.m", "skip")
    write(tmp_path / "b.m", "//@ c2m program 1 mc\nskip")
    (tmp_path / "empty").mkdir()
    assert message in c2m(*line.split(), cwd=tmp_path, status=2).stderr


def test_a_full_disk_is_an_error(tmp_path):
    program = write(tmp_path / "a.m", "skip")
    assert "No space" in c2m("link", program, "-o", "/dev/full", status=2).stderr
    assert "cannot write" in run("sh", "-c", '"$0" --help >/dev/full', C2M, status=2).stderr


def test_check_reports_every_file(tmp_path):
    files = [write(tmp_path / name, text)
             for name, text in (("a.m", "x:=1"), ("b.m", "skip"), ("c.m", "y:=1"))]
    errors = c2m("check", *files, status=2).stderr
    assert "a.m:1" in errors and "c.m:1" in errors and "b.m" not in errors


def test_hand_written_files_make_one_program(tmp_path):
    main = write(tmp_path / "main.m", "extern int g; extern function f(); f(); output(g)")
    library = write(tmp_path / "library.m", "int g<==3 and skip; function f() { g:=g+1 }")
    assert c2m("run", "-O0", main, library).stdout == "4"


def test_flags_load_the_plugin_from_any_folder(tmp_path):
    assert c2m("flags", "./out/", cwd=tmp_path).stdout == (
        f"-fplugin={PLUGIN.resolve()} -fplugin-arg-c2m-out={tmp_path}/out\n")
    flags = shlex.split(c2m("flags", "it's $here", cwd=tmp_path).stdout)
    source = write(tmp_path / "sub/a.c", "int a;")
    run(CC, *flags, "-c", source, cwd=source.parent)
    assert (tmp_path / "it's $here/a.m").exists()


def test_report(tmp_path):
    write(tmp_path / "a\udcff.c", """#include <stdio.h>
long double wide;
void spin(void) { __builtin_apply_args(); }
int helper(int);
int main(int n, char **v) {
    n += __builtin_popcount(n);
    printf("%f %f", n * 0.1, n * 0.5);
    return helper(n);
}""")
    write(tmp_path / "b.c", "int helper(int n) { return n; }")
    write(tmp_path / "c.c", "int spare(int n) { return n; }")
    gcc("-c", "a\udcff.c", "b.c", "c.c", out="out", cwd=tmp_path)
    report = json.loads(c2m("report", "out", "--json", cwd=tmp_path).stdout)
    source = f"{tmp_path}/a\ufffd.c"
    assert (report["version"], report["functions"], report["variables"]) == (1, 3, 1)
    assert [(unit["functions"], unit["rejections"]) for unit in report["units"]] == [
        (1, 1), (1, 0), (1, 0)]
    (rejection,) = report["rejections"]
    assert [rejection[key] for key in ("kind", "name", "file", "line")] == [
        "function", "spin", source, 3]
    assert any("compound" in rewrite["name"] for rewrite in report["rewrites"])
    assert {kind: [(entry["name"], entry["line"]) for entry in entries]
            for kind, entries in report["beyond_mc"].items()} == {
        "runtime_calls": [("c2m_popcount", 6)], "library_functions": [("printf", 7)],
        "native_code": [], "wide_types": [("long double", 2)], "double_constants": [("0.1", 7)],
        "marks": []}
    text = c2m("report", "out", "--main", "a\udcff.c", cwd=tmp_path).stdout
    assert text.startswith("2 units: 2 functions and 1 variable translated, 1 rejected")
    assert ".c:3: function 'spin': " in text and "c2m_popcount" in text
