"""The paper's rules and the temporal statements: each program's values and number of states.

A run is compared whole. It is written as its states, each as the variables that changed in it.
"""
import json

import pytest
from harness import c2m, write


def traced(tmp_path, text, *flags, status=0, stdin=""):
    write(tmp_path / "p.m", text)
    result = c2m("run", "-O0", "p.m", "--trace", "t.jsonl", *flags, cwd=tmp_path, status=status,
                 stdin=stdin)
    states = [json.loads(line) for line in (tmp_path / "t.jsonl").read_text().splitlines()]
    assert [state["state"] for state in states] == list(range(len(states)))
    return result, states


def shown(states):
    """Leaves out the zeros with which variables start, and the values of pointers."""
    seen, run = set(), []
    for state in states:
        changed = state["changed"]
        run.append(" ".join(f"{name}={value}" for name, value in changed.items()
                            if (value or name in seen) and not isinstance(value, str)))
        seen |= set(changed)
    return " | ".join(part or "-" for part in run)


XYZ = "int x, y, z; "
PAIR = "struct pair { int a and int b }; pair s; "
TWICE = "function twice(int n, int RValue) { skip; RValue:=2*n }; "
BUMP = "function bump() { x:=x+1; x:=x+1 }; "

RUNS = {
    "L1": ("x:=3", "- | x=3"),
    "L2": ("int a[4]; x<==2; a[x+1]:=7", "x=2 | a[3]=7"),
    "L3": ("int a[2,3]; a[1,2]:=5; x:=*(&a[0,0]+5)", "- | a[1][2]=5 | x=5"),
    "L4": (PAIR + "s.b:=4; x:=*((int *)&s+1)", "- | s.b=4 | x=4"),
    "L5": (PAIR + "pair *p<==&s; p->b:=6", "- | s.b=6"),
    "L6": ("int *p<==&y; *p:=8", "- | y=8"),
    "R1": ("double d; x:=0x10 and y:='a' and d:=2.5", "- | x=16 y=97 d=2.5"),
    "R2": ("y<==4; x:=y", "y=4 | x=4"),
    "R3": ("int a[4]; x:=&a[3]-&a[1]", "- | x=2"),
    "R4": ("x:=(int)2.75 and y:=(unsigned char)300 and z:=(char)200", "- | x=2 y=44 z=-56"),
    "R5": ("z<==5; x:=-z and y:=~z", "z=5 | x=-5 y=-6"),
    "R6": ("x:=7/2*10+7%4; y:=(x<<2|1)^(x>>1&3); z:=2147483647+x-32",
           "- | x=33 | y=133 | z=-2147483648"),
    "R7": ("x:=(if y=0 then 1 else 1/y)", "- | x=1"),
    "R8": ("x:=(if y!=0 then 1/y else 2)", "- | x=2"),
    "R9": ("x:=1; x:=2; x:=3; y:=prev(x) and z:=prev(prev(x)+10)",
           "- | x=1 | x=2 | x=3 | y=2 z=11"),
    "R9 through a pointer": ("int a[2], *p<==a; a[0]:=5; a[0]:=6 and p:=a+1; x:=prev(*p)",
                             "- | a[0]=5 | a[0]=6 | x=5"),
    "R9 after a library call": ('x:=1; sscanf("7","%d",&x); y<==prev(x)', "- | x=1 | x=7 y=1"),
    "R9 after a hidden call": (BUMP + "x:=1; extern bump(); y<==prev(x)", "- | x=1 | x=3 y=1"),
    "R10": (TWICE + "x:=1+extern twice(4,RValue)", "- | x=9"),
    "R11": ('x:=extern abs(-3)+strlen("ab")', "- | x=5"),
    "B1": ("if true then {x:=1} else {empty}", "- | x=1"),
    "B2": ("if false then {x:=1} else {y<==2}", "y=2"),
    "B3": ("x:=(1<2)+2*(2<=2)+4*(1>2)+8*(1>=2)+16*(3=3)+32*(3!=3)", "- | x=19"),
    "B4": ("if !(x=1) then {y:=1}; if !(y=1) then {z:=1}", "- | y=1"),
    "B5": ("if x!=0 AND 1/x=1 then {y:=1}; if x=0 AND y=0 then {z:=1}", "- | z=1"),
    "B6": ("if x=0 OR 1/x=1 then {y:=1}; if x=1 OR y=0 then {z:=1}", "- | y=1"),
    "SKIP": ("skip; skip", "- | - | -"),
    "UASS": ("x<==1 and y<==2; x:=y and y:=x", "x=1 y=2 | x=2 y=1"),
    "UASS finds the location first": ("int a[2]; x:=1 and a[x]:=5", "- | x=1 a[0]=5"),
    "UASS may agree": ("int *p<==&x; x:=1 and *p:=1", "- | x=1"),
    "AND": ("(x:=1; x:=x+y) and (y:=2; y:=x+y)", "- | x=1 y=2 | x=3 y=3"),
    "AND of loops": ("while(x<2){x:=x+1} and while(y<4){y:=y+2}", "- | x=1 y=2 | x=2 y=4"),
    "AND of calls": (BUMP + "bump() and len(3)", "- | x=1 | x=2 | -"),
    "AND with an open end": ("(skip; x<==1) and len(2)", "- | x=1 | -"),
    "NEXT": ("next(x<==1); next(next(y<==2))", "- | x=1 | - | y=2"),
    "ALW1": ("alw(x<==1) and empty", "x=1"),
    "ALW2": ("alw(y<==x*2) and (x:=1; x:=2)", "- | x=1 y=2 | x=2 y=4"),
    "CHOP1": ("(x<==1 and skip); y<==2", "x=1 | y=2"),
    "CHOP2": ("next(x:=1); y:=1", "- | - | x=1 | y=1"),
    "CHOP3": ("empty; empty; x<==1", "x=1"),
    "IF": ("if x=0 then {x:=1; x:=2} else {skip}; if x=0 then {empty} else {y:=1}",
           "- | x=1 | x=2 | y=1"),
    "WHL": ("while(x<3){x:=x+1}; while(false){skip}", "- | x=1 | x=2 | x=3"),
    "WHL gives an open body a step": ("while(x<2){x<==x+1}", "x=1 | x=2 | -"),
    "MIN1": ("x<==y+1 and y<==z+1 and z<==1", "x=3 y=2 z=1"),
    "MIN1 of elements": ("int a[3]; a[0]<==a[1]+1 and a[1]<==a[2]+1 and a[2]<==1",
                         "a[0]=3 a[1]=2 a[2]=1"),
    "MIN1 of locations": ("int *p; *p<==4 and p<==&y", "y=4"),
    "MIN1 across threads": ("(skip; x<==y+1) and (skip; if z=1 then {y<==5}) and next(z<==1)",
                            "- | x=6 y=5 z=1"),
    "MIN1 lets the later win": ("x:=1; x<==2 and skip", "- | x=2 | -"),
    "MIN2": ("x<==4; y:=1; skip; z:=x", "x=4 | y=1 | - | z=4"),
    "TR1": ("len(3)", "- | - | - | -"),
    "TR2": ("empty", "-"),
    "FUN": (TWICE + "x:=twice(4,RValue)", "twice::n=4 | - | twice::RValue=8 | x=8"),
    "FUN of an empty body": ("function f() {empty}; f(); f()", "- | - | -"),
    "FUN finds the location first": ("int a[2]; function f(int RValue) {x:=1 and RValue:=9};"
                                     "a[x]:=f(RValue)", "- | x=1 f::RValue=9 | a[0]=9"),
    "FUN in an expression": (TWICE + "x:=1+twice(4,RValue)",
                             "twice::n=4 | - | twice::RValue=8 | - | x=9"),
    "FUN beside an assignment": (TWICE + "y:=1 and x:=twice(4,RValue)",
                                 "twice::n=4 | - | twice::RValue=8 | x=8 y=1"),
    "FUN through a pointer": ("function f(int n, int RValue) {RValue:=n};"
                              "void (*p)(int n, int RValue); p<==f; x:=p(3,RValue); p<==abs;"
                              "y:=p(-2,RValue)", "f::n=3 | f::RValue=3 | x=3 | y=2"),
    "EXT1": (BUMP + "extern bump() and skip; y:=x", "- | x=2 | y=2"),
    "EXT1 with threads inside": ("function f() {(x:=1; x:=2) and len(2)};"
                                 "(extern f(); skip) and (y:=1; y:=x)", "- | x=2 y=1 | y=2"),
    "EXT2": ("extern abs(1) and skip; abs(1); abs(1) and empty", "- | - | -"),
    "EXT3": ('extern sscanf("5 6","%d %d",&x,&y) and z:=x+1', "- | x=5 y=6 z=1"),
    "EXT3 hides callbacks": ("int a[2]<=={2,1}; function f(void *p, void *q, int RValue)"
                             "{x:=1; RValue:=*(int *)p-*(int *)q}; extern qsort(a,2,4,f) and skip",
                             "a[0]=2 a[1]=1 | x=1 a[0]=1 a[1]=2"),
    "parallel": ("x:=1 || (y:=1; y:=2; y:=x+2)", "- | x=1 y=1 | y=2 | y=3"),
    "parallel with alw": ("alw(y<==x) || (x:=1; x:=2)", "- | x=1 y=1 | x=2 y=2"),
    "parallel calls": ("function f(int *p, int n) {while(*p<n){*p:=*p+1}}; f(&x,1) || f(&y,2)",
                       "f::n=1 f#2::n=2 | x=1 y=1 | y=2 | -"),
    "threads share locals": ("function f(int RValue) {int k<==1; (k:=k+1; skip) and"
                             "(skip; RValue:=k*2)}; x:=f(RValue)",
                             "f::k=1 | f::k=2 | f::RValue=4 | x=4"),
    "await": ("(await(x=2); y:=1) || (x:=1; x:=2)", "- | x=1 | x=2 | y=1"),
    "await sees <==": ("(await(x=1); y<==1) || (skip; x<==1)", "- | x=1 y=1"),
    "keep": ("keep(next(x<==prev(x)+2)) and len(2)", "- | x=2 | x=4"),
    "keep leaves out the last state": ("keep(y<==x) and (x:=1; x:=2)", "- | x=1 y=1 | x=2"),
    "fin": ("fin(y<==x) and (x:=1; x:=2)", "- | x=1 | x=2 y=2"),
    "fin ends at its chop": ("(fin(y<==7) and len(1)); x:=y", "- | y=7 | x=7"),
    "prj": ("{len(2), empty, len(1)} prj {x:=1; x:=2}", "- | - | x=1 | x=2"),
    "prj, longer on the right": ("{len(2)} prj {x:=1; x:=2; x:=3}", "- | - | x=1 | x=2 | x=3"),
    "prj, longer on the left": ("{(y:=1; y:=2), (y:=x+5; skip)} prj {x:=y+1}",
                                "- | y=1 | x=1 y=2 | y=6 | -"),
    "prj of alw": ("{(x:=1; x:=2), (x:=3; x:=4)} prj {alw(y<==x)}",
                   "- | x=1 | x=2 y=2 | x=3 | x=4 y=4"),
    "or": ("x:=1 or x:=2; (y<==1 or y<==2) and skip", "- | x=1 y=1 | -"),
    "do": ("do {x:=x+1} while(x<0); repeat {y:=y+1} until (y=2)", "- | x=1 | y=1 | y=2"),
    "for": ("for(x:=5,x<7,x:=x+1){y:=x}", "- | x=5 | y=5 | x=6 | y=6 | x=7"),
    "times": ("x<==2; for x times do {x:=x+1}", "x=2 | x=3 | x=4"),
}


@pytest.mark.parametrize("name", RUNS)
def test_run(name, tmp_path):
    text, run = RUNS[name]
    assert shown(traced(tmp_path, XYZ + text)[1]) == run


def test_chop4_never_reaches_what_follows_an_endless_run(tmp_path):
    result, states = traced(tmp_path, XYZ + "while(true){x:=x+1}; y:=1", "--max-states", "4",
                            status=3)
    assert shown(states) == "- | x=1 | x=2 | x=3"
    assert "after 4 states" in result.stderr


# The program, the state, and the statements that the error and its note may point to.
NO_MODEL = [
    ("skip; x:=1 and x:=2", 2, ["x:=1", "x:=2"]),
    ("x<==1 and x<==2", 0, ["x<==1", "x<==2"]),
    ("int a[2]; a[x]:=1 and a[y]:=2", 1, ["a[x]", "a[y]"]),
    ("skip and len(2)", 1, ["skip", "len"]),
    ("empty and x:=1", 0, ["empty", "x:=1"]),
    ("(skip; x:=1) || (y:=1; x:=2)", 2, ["x:=1", "x:=2"]),
    ("x:=1 and next(x<==2)", 1, ["x:=1", "x<==2"]),
    ("x<==y+1 and y<==x+1", 0, ["x<==", "y<=="]),
    ("x:=1; while(x=1){empty}", 1, ["while"]),
    ("len(x-1)", 0, ["len"]),
    ("x:=prev(y)", 0, ["x:="]),
]


@pytest.mark.parametrize("text,state,statements", NO_MODEL)
def test_no_model(text, state, statements, tmp_path):
    write(tmp_path / "p.m", f'{XYZ}output("before");\n{text}')
    result = c2m("run", "-O0", "p.m", cwd=tmp_path, status=2)
    assert result.stdout == "before"
    assert f": error: no model at state {state}: " in result.stderr
    places = {line.split(": ")[0] for line in result.stderr.splitlines()}
    assert places == {f"p.m:2:{text.index(statement) + 1}" for statement in statements}


def test_output_follows_the_assignments_of_its_state(tmp_path):
    result, _ = traced(tmp_path, XYZ + 'alw(output(y," ")) and keep(output("k ")) and '
                       "alw(y<==x+1) and (x:=1; x:=2)")
    assert result.stdout == "1 k 2 k 3 "


def test_output_formats(tmp_path):
    result, states = traced(tmp_path, PAIR + """int a[2,2]<=={{1,2},{3,4}}; char t[5]<=="hi";
        char *p<==t; float f<==0.5; unsigned long u<==-1; s.b<==-2;
        output('c',7,p,t,f,1.5,a,s,u,true)""")
    assert result.stdout == "c7hihi0.5000000000000001.500000[[1,2],[3,4]][0,-2]" f"{2**64 - 1}1"
    assert len(states) == 1


def test_input(tmp_path):
    text = "int n, a[2]; double d; char c, w[4]; input(n,a,d,c,w); output(n,a,d,c,w)"
    assert traced(tmp_path, text, stdin="-3 4 5\n.5 x abc")[0].stdout == "-3[4,5]0.500000xabc"
    for stdin, complaint in [("1 2", "no more input"), ("x", "no integer"),
                             ("1 2 3 4 x abcd", "too long")]:
        assert complaint in traced(tmp_path, text, stdin=stdin, status=2)[0].stderr
