"""Files from MC's users run as they mean, with a warning where they are loose."""
import re

import pytest

from harness import TESTSUITE, c2m, write

CASES = sorted(TESTSUITE.glob("cases/msvl/*.m"))


def output_of(tmp_path, text):
    return c2m("run", "-O0", write(tmp_path / "t.m", text), cwd=tmp_path).stdout


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_case(case, i386):
    expected = re.search(r"^//\? prints: (.*\n)", case.read_text(), re.M)[1]
    assert c2m("run", case, *["-m32"] * case.name.startswith("m32-")).stdout == expected


def test_calls_beside_immediate_assignments(tmp_path):
    done = c2m("run", "-O0", write(tmp_path / "t.m", """
        int a,b,c,g and skip;
        function more(int n,int RValue) { skip; RValue:=n+g };
        function same(int n,int RValue) { RValue<==n and empty };
        function both() {
            int x,y,z and skip; z<==x+y and x<==more(1) and y<==more(x) and skip; c:=z
        };
        a<==more(1) and g<==same(10) and b<==a and skip;
        both() || skip;
        output(a," ",b," ",c," ") and skip;
        (b<==c and g<==3 and a<==same(1) and skip) || (c<==g and skip);
        output(a,b,c) and skip"""))
    assert (done.stdout, done.stderr) == ("11 11 32 133", "")


def test_a_cycle_through_a_callee_gets_a_warning(tmp_path):
    done = c2m("run", "-O0", write(tmp_path / "t.m", """int a,b,g and skip;
        function sum(int RValue) { RValue:=b+g };
        a<==sum() and b<==a+1 and g<==10 and skip;
        output(a," ",b) and skip"""))
    assert done.stdout == "10 11"
    assert re.findall(r"t\.m:(\d+:\d+): warning: this call comes first", done.stderr) == ["3:9"]


def test_windows_functions(tmp_path):
    assert output_of(tmp_path, r"""
        char s[32]<=="abC" and int f and skip;
        output(_strupr(s),_strrev(s),_strnset(s,'x',2),_stricmp("Ab","aB"),_memicmp("a","B",1)<0,
               " ",_ltoa(-12,s,10),_ultoa(255,s,16),_itoa(-1,s,16)," ",_i64toa(-5000000000,s,10),
               " ",_rotr(_rotl(3,31),30),_strdup("!")," ") and skip;
        f:=_creat("made",0x180);
        _write(f,"12345",5) and skip;
        _putenv("C2M_X=y") and skip;
        output(_tell(f),_filelength(f),_eof(f),_access("made",0),getenv("C2M_X")) and skip
        """) == "ABCCBAxxA01 -12ffffffffff -5000000000 6! 5510y"


def test_missing_input_is_the_reason(tmp_path):
    program = write(tmp_path / "t.m", "int x and skip; input(x) and skip")
    errors = c2m("verify", program, "-e", "som(x == 1)", status=3).stderr
    assert "'input' found no value" in errors and "exec" not in errors
