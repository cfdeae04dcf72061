"""What `c2m check` says about bad MSVL: the place, the reason and a hint."""
import re

import pytest
from harness import c2m, write

DECLARED = "struct S {int v and S *link}; int x, y, a[3], *p; double d; S s;\n"
UNIT = '//@ c2m unit 1 mc\n//@ file a.c "a.c"\n'


def check(tmp_path, text, status=2):
    write(tmp_path / "t.m", text)
    return c2m("check", "t.m", cwd=tmp_path, status=status).stderr


def messages(stderr, kind):
    return [(int(line), int(column), text) for line, column, text
            in re.findall(rf"^t\.m:(\d+):(\d+): {kind}: (.*)$", stderr, re.M)]


def assert_one_error(tmp_path, marked, *phrases):
    """The text has exactly one error, at its backquote."""
    before = marked[:marked.index("`")]
    stderr = check(tmp_path, marked.replace("`", ""))
    place = (before.count("\n") + 1, len(before) - before.rfind("\n"))
    assert [error[:2] for error in messages(stderr, "error")] == [place], stderr
    said = "\n".join(text for _, _, text in messages(stderr, "(?:error|note)"))
    for phrase in phrases:
        assert phrase in said


def test_error_shows_its_line_and_caret(tmp_path):
    assert check(tmp_path, "int x and skip;\n\tif x==1 then {skip}") == (
        "t.m:2:6: error: '==' is not an MSVL operator\n"
        "    2 |         if x==1 then {skip}\n"
        "      |             ^\n"
        "t.m:2:6: note: write '=' to compare\n")


@pytest.mark.parametrize("text, hint", [
    ("if x`==1 then {skip}", "write '='"),
    ("if x>0`&&y>0 then {skip}", "write 'AND'"),
    ("if x>0`||y>0 then {skip}", "write 'OR'"),
    ("while(x<1) {x:=1`;}", "remove the ';'"),
    ("(x:=1`;)", "remove the ';'"),
    ("x:=1`;", "remove the ';'"),
    ("x:=1;`;y:=1", "remove the ';'"),
    ("x:=1`\ny:=2", "expected ';'"),
    ("while(x<1) `then {skip}", "write 'while(c) {...}'"),
    ("if(x<1) `{skip}", "write 'if c then"),
    ("if x<1 then `skip", "needs braces"),
    ("if x<1 then {skip}`; else {skip}", "remove the ';'"),
    ("if x<1 then {skip} else `if y<1 then {skip}", "write 'else { if"),
    ("if x<1 then {`}", "write '{empty}'"),
    ("for(x:=0`;x<3,x:=x+1) {skip}", "write 'for(i:=0, i<n"),
    ("x`=1", "write ':='"),
    ("x`<=1", "write ':='"),
    ("int z`=1 and skip", "'<=='"),
    ("x`++", "write 'x:=x+1'"),
    ("x:=`--y", "write 'x:=x-1'"),
    ("x:=y`-- -1", "no '--'"),
    ("x`+=2", "write 'x:=x+e'"),
    ("x:=y`?1:2", "(if c then a else b)"),
    ("x:=y>0 and y`<3", "a condition needs 'AND'"),
    ("function f(int RValue) {return `1}", "write 'RValue:=e'"),
    ("int f`(int n) {skip}", "write 'function f("),
    ("int (*f)`(int)", "starts with 'void'"),
    ("function f(int n)`;skip", "needs no prototype"),
    ("function f(int n,`...) {skip}", "--header"),
    ("`const int z", "leave it out"),
    ("`Later *q", "'struct Later'"),
    ("int `next", "'next$' is free"),
    ("`len:=1", "reserved"),
    ("`#include <stdio.h>", "no preprocessor"),
    ("struct T {int m`; int n}", "join them with 'and'"),
    ("struct T {int m`:3}", "bit-fields"),
    ("struct T {struct U `{int m} n}", "define it first"),
    ("x:=1`UL", "a cast gives it a type"),
    ("x:=`99999999999999999999", "64 bits"),
    ("x:=`'ab'", "one byte"),
    ("x:=1`；", "U+FF1B"),
    ("x:=`{1}", "only in a declaration"),
    ('output(`"never ends)', "no closing"),
    ("skip `/* never ends", "no closing"),
    ("`</ true />", "comes first"),
    ("`som(skip)", "only in a property"),
    ("while(x<1) {\nskip`)", "to match this '{'"),
    ("skip`}", "unexpected '}'"),
    ("function f() {`function g() {skip}}", "top level"),
])
def test_slip_gets_a_hint(tmp_path, text, hint):
    assert_one_error(tmp_path, DECLARED + text, hint)


@pytest.mark.parametrize("text, reason", [
    ("x:=`z; y:=z", "'z' is not declared"),
    ("function f(int count) {x:=`cuont}", "did you mean 'count'?"),
    ("function f(int RValue) {`Rvalue:=1}", "did you mean 'RValue'?"),
    ("s.`lnk:=NULL", "did you mean 'link'?"),
    ("`frobnicate(x)", "--header"),
    ("p:=`'x'", "cannot convert 'char' to 'int*'"),
    ("function f() {skip}; x:=`f", "cannot convert"),
    ("p:=`1.5", "cannot convert 'double' to 'int*'"),
    ('char t[2] and skip; t:=`"abc"', "too long"),
    ("s:=`x", "cannot convert"),
    ("`a:=p", "whole array"),
    ("function f() {`f:=1}", "a function cannot be assigned"),
    ("`time:=1", "not declared as a variable"),
    ("while(`signal=0) {skip}", "not declared as a variable"),
    ("if !`free then {skip}", "not declared as a variable"),
    ("x:=`y1", "'y1' is not declared"),
    ("x:=`open(p,0)", "'open' is not declared"),
    ("x:=d`%2", "'%' cannot take 'double' and 'int'"),
    ("x:=p`-&d", "cannot take"),
    ("if p`=1.5 then {skip}", "cannot take"),
    ("x:=`~d", "cannot take"),
    ("x:=`*y", "no pointer"),
    ("x:=y`[0]", "no array"),
    ("x:=a[1`,2]", "no array"),
    ("x:=a[`d]", "an index is an integer"),
    ("x:=s.`w", "has no member 'w'"),
    ("x:=s->`v", "write '.v'"),
    ("x:=s.link.`v", "write '->v'"),
    ("p:=`&(x+1)", "no address"),
    ("d:=`(double)p", "cannot cast"),
    ("x:=(`if x>0 then s else 1)", "the branches are"),
    ("if `s then {skip}", "no condition"),
    ("len(`d)", "a count is an integer"),
    ("`x(1)", "cannot be called"),
    ("x:=`strlen()", "takes 1 argument, not 0"),
    ("`printf()", "at least 1 argument"),
    ("x:=`free(p)", "no result"),
    ("function f() {`RValue:=1}", "no result parameter"),
    ("function f(int RValue,`int n) {skip}", "must be the last"),
    ("function f() {skip}; function `f() {skip}", "defined twice"),
    ("function f(int n) {int `n}", "already a parameter"),
    ("function f() {int n; char `n}", "one flat scope"),
    ("extern function f(int n); function `f(char n) {skip}", "another type"),
    ("int `S", "struct tag"),
    ("struct `S {int w}", "defined twice"),
    ("struct T {int m and char `m}", "already a member"),
    ("struct T {T `inner}", "not defined"),
    ("struct U *u; x:=u->`m", "struct 'U' is not defined"),
    ("`void z", "no size"),
    ("int `b[]", "needs a size"),
    ("int b[2][`]", "expected an expression"),
    ("int b[`x]", "integer constant"),
    ("int b[1`/0]", "integer constant"),
    ("int b[`-1]", "negative"),
    ("`int b[0x7fffffff,0x7fffffff,0x7fffffff]", "too large"),
    ("int b[2]<=={1,2,`3}", "too many values"),
    ('char b[2]<==`"abc"', "too long"),
    ("int b[2]<==`1", "in braces"),
    ("local `z:{skip}", "not declared"),
    ("local z:{int z}; x:=`z", "not declared"),
    ("input(`p)", "cannot read"),
    ("x:=`prev(a)[0]", "prev(a[i])"),
    ("x:=extern `c2m_clz()", "takes 1 argument"),
    ('include `"missing.mh"', "cannot include 'missing.mh'"),
    ('include `"t.m"', "includes itself"),
    ('include `"."', "not a regular file"),
])
def test_meaningless_text_is_refused(tmp_path, text, reason):
    assert_one_error(tmp_path, DECLARED + text, reason)


@pytest.mark.parametrize("text, reason", [
    ("//@ c2m unit `3 mc\nempty", "format 3"),
    ("//@ c2m unit `2 mc\nempty", "cut short"),
    ("//@ c2m unit `2 mc\nskip\n//@ end\n;skip", "cut short"),
    (UNIT + "//@ `novelty 1\nempty", "a header line"),
    (UNIT + "int x /*@ `novelty */", "a mark"),
    (UNIT + "int x /*@ align `3 */", "power of two"),
    (UNIT + "skip  `//@ b.c:1", "no 'file' line"),
    (UNIT + "//@ alias int x = `y\nempty", "'y' is not declared"),
    (UNIT + "frame(`x) and (skip)", "not declared"),
    (UNIT + "/*@ implied */ extern `free(NULL)", "memcpy or memset"),
    ('`//@ source "a.c"\nskip', "lost its first line"),
    ("skip;\n`//@ c2m unit 1 mc\nskip", "before all statements"),
])
def test_structured_comments_are_checked(tmp_path, text, reason):
    assert_one_error(tmp_path, text, reason)


@pytest.mark.parametrize("text, reason", [
    ("x:=010", "decimal 10"),
    ('x:="text"', "too narrow for a pointer"),
    ("x:=(int)p", "too narrow for a pointer"),
    ("p:=x", "'int' becomes 'int*'"),
    ("if p=1 then {skip}", "without a cast"),
    ("p:=(if x=0 then 1 else p)", "without a cast"),
    ('output("\\%")', "unknown escape"),
    ("union U {int m and char n}", "share no storage"),
    ("frame(x,gone) and (skip)", "'gone'"),
    ('printf("%d",RValue,1)', "dropped"),
    ("struct tm {int tm_sec}; tm t; mktime(&t)", "library's own"),
])
def test_doubtful_text_gets_a_warning(tmp_path, text, reason):
    (warning,) = messages(check(tmp_path, DECLARED + text, status=0), "warning")
    assert reason in warning[2]


def test_several_errors_in_one_run_and_no_false_ones(tmp_path):
    stderr = check(tmp_path, """function f(int n) {
        int lost<==1+ and skip;
        lost:=2;
        if n==1 then {n:=2;};
        n:=absent
    };
    function g() { f(1,2) }""")
    assert [line for line, _, _ in messages(stderr, "error")] == [2, 4, 4, 5, 7]


def test_errors_are_capped(tmp_path):
    stderr = check(tmp_path, "int x;\n" + "x=1;\n" * 5000 + "skip")
    assert len(messages(stderr, "error")) == 100
    assert "further errors are not shown" in stderr


def test_long_line_is_cut_around_the_caret(tmp_path):
    _, line, caret = check(tmp_path, "int x; x:=" + "1+" * 5000 + "y" + "+1" * 5000).splitlines()
    assert len(line) < 200 and line[caret.index("^")] == "y"


def test_control_bytes_never_reach_the_terminal(tmp_path):
    stderr = check(tmp_path, "y:=1 // \x1b[2J \udcff")
    assert "<1b>[2J <ff>" in stderr and "\x1b" not in stderr


def test_error_in_an_included_file_names_that_file(tmp_path):
    write(tmp_path / "inc" / "a.mh", "int n;\nfunction f() {n:=m}")
    assert "inc/a.mh:2:18: error: 'm' is not declared" in check(tmp_path, 'include "inc/a.mh"; f()')


@pytest.mark.parametrize("text", ["", "// only a comment", "\x7fELF\x02\x01\0\0\0"])
def test_no_program_is_an_error(tmp_path, text):
    assert "error" in check(tmp_path, text)
