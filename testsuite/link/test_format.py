"""The stored format: files of each version keep opening, and the printer writes what MC reads.

The files in format-1/ and format-2/ are a promise to users. Add to them, but never regenerate them.
"""
import re
import shutil

import pytest

from harness import TESTSUITE, c2m, mc_lint, write
from linking import link, run_msvl, same_as_native

STORED = TESTSUITE / "link" / "format-1"


@pytest.mark.parametrize("inputs", [["."], ["program.m"]])
def test_version_1_still_runs(inputs):
    assert run_msvl(STORED, *inputs, status=7).stdout == "13 5 2 2 4 3\nend\n"


@pytest.mark.parametrize("inputs", [["."], ["program.m"]])
def test_version_2_still_runs(inputs):
    printed = run_msvl(STORED.with_name("format-2"), *inputs, status=7).stdout
    assert printed == "2\n-2\nwidened\n-1 4 7 9\n"


def test_a_newer_version_is_refused(tmp_path):
    shutil.copy(STORED / "cells.m", tmp_path)
    write(tmp_path / "main.m", "//@ c2m unit 3 mc\n//@ novelty\nwho knows")
    errors = link(tmp_path, ".", status=2).stderr
    assert errors.count("error") == 1 and "has format 3" in errors


def reprinted(work, text, dialect="mc"):
    """What the printer makes of a text. Reading and printing that again must change nothing."""
    once = c2m("link", write(work / "in.m", text), "--dialect", dialect).stdout
    assert c2m("link", write(work / "in.m", once), "--dialect", dialect).stdout == once
    return once


@pytest.mark.parametrize("written, printed", [
    ("((a+b))*(a*b)+(a*b)", "(a+b)*(a*b)+a*b"),
    ("a-(b-a)-(-b)", "a-(b-a)- -b"),
    ("a/(*p)", "a/ *p"),
    ("a<<b+1|a&b", "(a<<(b+1))|(a&b)"),
    ("(*(p+1))+(int)(char)(a)+(-a)*m[1][0]", "*(p+1)+(int)(char)a+-a*m[1,0]"),
    ("(if (a=0) OR !(b<a) AND (b>1) then 0xFF else '\\'')",
     "(if a=0 OR (!(b<a) AND b>1) then 0xff else '\\'')"),
])
def test_expressions(tmp_path, written, printed):
    text = reprinted(tmp_path, f"int a, b, *p, m[2,2] and skip; a:={written}")
    assert text.splitlines()[-1] == f"a:={printed}"
    assert mc_lint(tmp_path / "in.m") is None


@pytest.mark.parametrize("dialect", ["mc", "paper"])
def test_temporal_statements_keep_their_shape(tmp_path, dialect):
    statements = """(x:=1 or x:=2) and (skip || empty);
        (skip; len(2)) and (alw(output(x,"a")) and keep(next(x<==prev(x)))) and fin(input(x));
        {skip; skip, len(2)} prj {await(x=1)}; {(int t<==1), skip} prj {skip};
        for(x:=0,x<2,x:=x+1) {for 2 times do {do {skip} while(x<0)}};
        if x=0 then {repeat {skip} until (true)};
        (skip; (skip; skip))"""
    text = reprinted(tmp_path, "int x and skip;" + statements, dialect)
    squeezed = re.sub(r"\s", "", statements).replace("{skip;skip,", "{(skip;skip),")
    if dialect == "paper":
        squeezed = squeezed.replace("ifx=0", "if(x=0)")
    assert re.sub(r"\s", "", text) == "intxandskip;" + squeezed


def test_output_is_linear_and_lines_are_short(tmp_path):
    def size(count):
        chain = "".join(f"if x=1 then {{x:=2}} else {{{'skip;' * (i % 2)}" for i in range(count))
        text = reprinted(tmp_path, f"int x, v[]<=={{{'1000,' * count}0}} and skip;"
                         + chain + "empty" + "}" * count)
        assert max(map(len, text.splitlines())) <= 101
        return len(text)
    assert size(20_000) < 10.2 * size(2_000)


def test_names(tmp_path):
    program = same_as_native(tmp_path, {"main.c": """#include <stdio.h>
        struct item { int next, skip; struct item *item; } list = {1, 2, &list};
        int RValue = 3, c2m_argc = 4, größe = 5, a$b = 6, $ = 7, len$ = 8, ext;
        int main(void) {
            int len = list.item->skip, function = list.next;
            { int stdin = RValue; ext = stdin; }
            printf("%d %d %d %d %d %d %d %d", len, function, ext, c2m_argc, größe, a$b, $, len$);
        }"""})
    for declaration in ('struct item$ /*@ c "item" */', "struct item$ *item\n",
                        'int next$ /*@ c "next" */', 'int gr_c3b6c39fe /*@ c "größe" */',
                        'int a$b /*@ c "a$b" */', 'len$2 /*@ c "len" */'):
        assert declaration in program
