"""Files as users save them, and files that include others."""
import pytest
from harness import c2m, write

PROGRAM = """// COMMENT
int n<==6 and skip; /* COMMENT */
output(n*7,"a
b") and skip // COMMENT"""


def saved(comment, encoding, newline="\n", end=""):
    return (PROGRAM.replace("COMMENT", comment) + end).replace("\n", newline).encode(encoding)


def run_bytes(tmp_path, data, **options):
    (tmp_path / "t.m").write_bytes(data)
    return c2m("run", "t.m", cwd=tmp_path, **options)


VARIANTS = {
    "no-final-newline": saved("x", "ascii"),
    "crlf": saved("x", "ascii", "\r\n", "\n"),
    "cr": saved("x", "ascii", "\r"),
    "dos-end-mark": saved("x", "ascii", "\r\n", "\n\x1a"),
    "utf-8-bom": saved("é", "utf-8-sig"),
    "utf-16": saved("注释😀", "utf-16", "\r\n"),
    "utf-16-be": b"\xfe\xff" + saved("注释", "utf-16-be"),
    "utf-16-unmarked": saved("x", "utf-16-le"),
    "utf-32": saved("x", "utf-32"),
    "gbk": saved("注释乗", "gbk"),
    "latin-1": saved("déjà été", "latin-1"),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_same_result(tmp_path, name):
    result = run_bytes(tmp_path, VARIANTS[name])
    assert (result.stdout, result.stderr) == ("42a\nb", "")


@pytest.mark.parametrize("text, encoding", [("中文注释乗", "gbk"), ("à la café\n", "latin-1")])
def test_strings_keep_their_bytes(tmp_path, text, encoding):
    """The last GBK character ends in the byte of a backslash, and the `é` stands before one."""
    program = 'output("' + text.replace("\n", "\\n") + '") and skip'
    result = run_bytes(tmp_path, program.encode(encoding))
    assert result.stdout.encode(errors="surrogateescape") == text.encode(encoding)
    assert result.stderr == ""


def test_doubt_between_gbk_and_latin_1_is_told(tmp_path):
    assert "read as Latin-1" in run_bytes(tmp_path, 'output("é\\n")'.encode("latin-1")).stderr


def test_damaged_utf_16_is_refused(tmp_path):
    assert "damaged" in run_bytes(tmp_path, "skip".encode("utf-16") + b"\x00", status=2).stderr


def test_places_count_in_the_decoded_text(tmp_path):
    stderr = run_bytes(tmp_path, "skip;\r\n  x:=1".encode("utf-16"), status=2).stderr
    assert stderr.startswith("t.m:2:3: error: 'x' is not declared\n    2 |   x:=1\n")


def test_include(tmp_path):
    write(tmp_path / "lib" / "point.mh", "struct Point {int x and int y};\nextern int scale;\n")
    write(tmp_path / "lib" / "area.mh", """include "point.mh"
        function area(Point *p,int RValue) { RValue:=p->x*p->y*scale }""")
    main = write(tmp_path / "main.m", r"""include "lib/point.mh";
        include "lib\\area.mh"
        int scale<==2 and skip;
        Point p<=={3,7} and skip;
        output(area(&p,RValue)) and skip""")
    assert c2m("run", main).stdout == "42"


def test_structured_comments_mean_nothing_without_the_header(tmp_path):
    text = b"//@{ group\nint n /*@ not a mark */ <==1 and skip; output(n) and skip //@ x.c:1"
    assert run_bytes(tmp_path, text).stdout == "1"
