"""An output never costs the user another file, and a damaged input never passes in silence."""
from pathlib import Path

import pytest
from harness import C2M, CC, c2m, gcc, run, write

VERIFY = ("verify", "-O0", "m", "-e", "alw(x < 5)")


@pytest.fixture(autouse=True)
def in_a_translated_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(Path("a.h"), "static inline int one(void) { return 1; }\n")
    write(Path("a.c"), '#include "a.h"\nint x; int main(void) { x = one(); return 0; }\n')
    gcc("-c", "a.c", out="m")


def assert_refused(victim, *arguments):
    before = Path(victim).read_bytes()
    assert "would replace this input" in c2m(*arguments, status=2).stderr
    assert Path(victim).read_bytes() == before


@pytest.mark.parametrize("victim", ["m/a.m", "a.c", "a.h"])
def test_units_and_their_sources_are_inputs(victim):
    Path("alias").symlink_to(victim)
    assert_refused(victim, "link", "m", "-o", victim)
    assert_refused(victim, "build", "m", "-o", "alias")


def test_properties_headers_and_libraries_are_inputs():
    write(Path("p.pptl"), "alw(x < 5)\n")
    assert_refused("p.pptl", "verify", "m", "-p", "p.pptl", "--sarif", "p.pptl")
    assert_refused("p.pptl", "run", "m", "--trace", "p.pptl", "--", "p.pptl")
    write(Path("hand.m"), 'include "part.m";\nempty')
    assert_refused(write(Path("part.m"), "int n and skip;\n"), "link", "hand.m", "-o", "part.m")
    for header in "a.h", write(Path("outer.h"), '#include "a.h"\n'):
        assert_refused("a.h", "link", "hand.m", "--header", header, "-o", "a.h")
    run(CC, "-c", "-xc", "/dev/null", "-o", "none.o")
    run("ar", "rcs", "libnone.a", "none.o")
    for source in "m", "hand.m":
        assert_refused("libnone.a", "build", source, "-L.", "-lnone", "-o", "libnone.a")


def test_two_outputs_of_one_name():
    assert "two outputs" in c2m(*VERIFY, "--sarif", "r", "--html", "./r", status=2).stderr
    assert not Path("r").exists()


@pytest.mark.parametrize("command", ["report m --json=/dev/stdout", "link m -o /dev/fd/1",
                                     "run -O0 m --trace /dev/stdout"])
def test_a_descriptor_is_written_where_it_stands(command):
    run("sh", "-c", f'{{ echo before; "$0" {command}; echo after; }} >log', C2M)
    lines = Path("log").read_text().splitlines()
    assert (lines[0], lines[-1]) == ("before", "after") and len(lines) > 4


def test_a_link_to_a_missing_file_is_followed():
    Path("alias").symlink_to("program.m")
    c2m("link", "m", "-o", "alias")
    assert Path("alias").is_symlink() and "main(" in Path("program.m").read_text()


def test_a_damaged_unit_is_noticed():
    gcc("-c", write(Path("b.c"), "int y;"), out="m")
    unit = Path("m/b.m")
    write(unit, "// my note\n" + unit.read_text())
    assert "b.c" in c2m("report", "m").stdout
    write(unit, unit.read_text().rpartition("//@ end")[0])
    assert "m/b.m" in c2m("link", "m", status=2).stderr
    for remains in "", "//@ c2m", "\0" * 100:
        write(unit, remains)
        assert "m/b.m: warning: holds nothing" in c2m("link", "m").stderr
    assert run("sh", "-c", '"$0" link m >m/b.m', C2M).stderr == ""
