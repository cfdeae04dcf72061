"""The verdicts of the real command against the definitions of PPTL.

C2M_FORMULAS=5000 runs the whole comparison, of which these are the first seeds.
"""
import os
from random import Random

import pytest

from harness import write
from pptl import holds, random_condition, random_formula, subterms, text
from verifying import verify

COUNT = int(os.environ.get("C2M_FORMULAS", "160"))
GROUP = 40  # formulas that are built together, and tried on the same runs

# Each takes one state for each digit of its argument. The monitor sees every state of the first.
BY_HAND = """
char *run<==((char **)extern c2m_argv())[1] and int i<==1 and
int p<==run[0]&1 and int q<==run[0]&2 and int r<==run[0]&4 and empty;
while(run[i]!=0) { p:=run[i]&1 and q:=run[i]&2 and r:=run[i]&4 and i:=i+1 }
"""

# In the second it skips those that repeat a digit. Its run starts where `started` is set.
LINKED = """//@ c2m program 1 mc
frame(p,q,r,started) and (
  int p, q, r, started and skip;
  function main(char *run) {
    while(*run!=0) {
      if started=1 AND run[0]=run[-1] then { run:=run+1 }
      else { p:=*run&1 and q:=*run&2 and r:=*run&4 and started:=1 and run:=run+1 }
    };
    extern exit(0) and skip
  };
  main(((char **)extern c2m_argv())[1])
)
""".replace("frame(", "//@ library function exit(int)\nframe(")

# Three digits make a state. The types differ, `a` may be negative, and `*c` has no value for a 0.
WITH_VALUES = """
char *run<==((char **)extern c2m_argv())[1] and int i<==3 and long table[3]<=={0,1,2} and
int a<==run[0]-49 and unsigned char b<==run[1]-48 and
long *c<==(if run[2]=48 then NULL else &table[run[2]-49]) and empty;
while(run[i]!=0) {
  a:=run[i]-49 and b:=run[i+1]-48 and i:=i+3 and
  c:=(if run[i+2]=48 then NULL else &table[run[i+2]-49])
}
"""


@pytest.fixture(scope="module")
def players(tmp_path_factory):
    work = tmp_path_factory.mktemp("players")
    return write(work / "by_hand.m", BY_HAND), write(work / "linked.m", LINKED)


def play(players, formula, run, is_linked=False):
    """The report, and the number of the state that the run's first digit gives."""
    return verify(players[is_linked], from_start(formula, is_linked), "--", run), 2 * is_linked


def from_start(formula, is_linked):
    return f"!started until (started and ({formula}))" if is_linked else formula


def named(formulas):
    return "".join(f"property p{k}: {formula};\n" for k, formula in enumerate(formulas))


def random_run(random, most):
    run = random.choice("01234567")
    for _ in range(random.randrange(most)):
        run += run[-1] if random.random() < 0.4 else random.choice("01234567")
    return run


def states_of(run):
    return [{"p": int(digit) & 1, "q": int(digit) & 2, "r": int(digit) & 4} for digit in run]


@pytest.mark.parametrize("group", range(COUNT // GROUP))
def test_random_formulas_agree_with_the_definitions(players, group):
    random, is_linked, verdicts = Random(group), group % 2, set()
    formulas = [random_formula(random, random.randint(1, 5), lambda: ("name", random.choice("pqr")),
                               is_timed=random.random() < 0.75) for _ in range(GROUP)]
    file = named(from_start(text(formula), is_linked) for formula in formulas)
    for run in [random_run(random, 9) for _ in range(3)]:
        reports = verify(players[is_linked], file, "-O0", "--", run)["properties"]
        for formula, report in zip(formulas, reports, strict=True):
            expected, case = holds(formula, states_of(run)), f"{text(formula)} on {run}"
            assert report["verdict"] == ("holds" if expected else "violated"), case
            verdicts.add(expected)
            if report["reason"] == "end-of-run":
                assert report["states"] == 2 * is_linked + len(run), case
                continue
            seen = run[:max(1, report["step"]["state"] - 2 * is_linked + 1)]
            for future in ["", *(random_run(random, 4) for _ in range(6))]:
                assert holds(formula, states_of(seen + future)) == expected, (
                    f"{case} is open after {seen}")
    assert verdicts == {True, False}


def random_atom(random, variables):
    """Compares a, b and c of WITH_VALUES, now or earlier, with numbers and with the variables."""
    def name():
        return ("name", random.choice(["a", "b", "*c"]))

    def value():
        match random.randrange(8):
            case 0 | 1:
                return ("prev", value())
            case 2:
                return ("count", random_condition(random, lambda: random_atom(random, ())))
        return name()

    if variables and random.random() < 0.75:
        variable = ("variable", random.choice(variables))
        other = ("variable", random.choice(variables)) if random.random() < 0.1 else value()
        return (random.choice(["==", "==", "!="]), *random.sample([variable, other], 2))
    other = value() if random.random() < 0.3 else ("number", random.randint(0, 2))
    return (random.choice(["==", "!=", "<", ">="]), value(), other)


def random_property(random):
    variables = tuple("xyz"[:random.choice([0, 1, 1, 1, 2, 2, 3])])

    def atom():
        return random_atom(random, variables)

    formula = random_formula(random, random.randint(1, 4), atom)
    if random.random() < 0.5:  # as most real ones begin
        formula = ("alw", ("->", random_condition(random, atom), formula))
    used = tuple(name for name in variables if ("variable", name) in subterms(formula))
    return ("forall", used, formula) if used else formula


@pytest.mark.parametrize("group", range(COUNT // GROUP))
def test_random_formulas_about_values_agree_with_the_definitions(tmp_path, group):
    random = Random(group)
    program = write(tmp_path / "values.m", WITH_VALUES)
    formulas = [random_property(random) for _ in range(GROUP)]
    file = named(map(text, formulas))
    for _ in range(3):
        columns = [(random_run(random, 9) * 8)[:8] for _ in "abc"]
        digits = [[int(digit) % 4 for digit in state] for state in zip(*columns)]
        del digits[random.randint(1, 8):]
        states = [{"a": a - 1, "b": b, **({"*c": c - 1} if c else {})} for a, b, c in digits]
        run = "".join(str(digit) for state in digits for digit in state)
        report = verify(program, file, "-O0", "--", run)
        for formula, found in zip(formulas, report["properties"], strict=True):
            expected = "holds" if holds(formula, states) else "violated"
            assert found["verdict"] == expected, f"{text(formula)} on {run}"


@pytest.mark.parametrize("formula, run, verdict, state", [
    ("alw(p)", "11011", "violated", 2),
    ("som(q)", "00200", "holds", 2),
    ("alw(p) and som(!p)", "1111", "violated", 0),
    ("alw(q -> som(r)) and alw(p -> alw(!r))", "020100", "violated", 3),
    ("som(p) or alw(!p)", "0000", "holds", 0),
    ("(len(2) and alw(p))#", "111011", "violated", 3),
    ("len(2)", "00000", "violated", 3),
    ("{len(2), len(2)} prj {alw(p)}", "101000", "violated", 5),
    ("(len(2))# and ((len(4))#; skip)", "000000", "violated", 0),
])
def test_the_verdict_comes_as_soon_as_it_is_certain(players, formula, run, verdict, state):
    report, _ = play(players, formula, run)
    assert (report["verdict"], report["reason"]) == (verdict, "decided")
    assert report["step"]["state"] == state


@pytest.mark.parametrize("formula, run, verdict", [
    ("p; q or r", "4", "violated"),  # p; (q or r)
    ("p or q and r", "1", "holds"),  # p or (q and r)
    ("p and q -> r", "0", "violated"),  # p and (q -> r)
    ("p && q -> r", "0", "holds"),  # (p && q) -> r
    ("p -> q -> r", "0", "holds"),  # p -> (q -> r)
    ("p => q until r", "00", "holds"),  # p => (q until r)
    ("!p until q", "02", "holds"),  # (!p) until q
    ("!skip#", "000", "violated"),  # !(skip#)
    ("som(q) && !alw(q) || false", "02", "holds"),
])
def test_precedence(players, formula, run, verdict):
    assert play(players, formula, run)[0]["verdict"] == verdict


@pytest.mark.parametrize("formula, run, premises", [
    ("alw(p -> som(q))", "000", ["p"]),
    ("alw(p -> som(q))", "012", []),
    ("p -> som(q)", "012", ["p"]),
    ("alw(p -> (q -> r))", "000", ["p"]),
    ("alw(p -> (q -> r))", "010", ["q"]),
    ("alw((p and next(p)) -> q)", "0101", ["p and next(p)"]),
    ("!som(p -> q)", "11", []),
])
def test_an_implication_whose_premise_never_held_is_pointed_out(players, formula, run, premises):
    report, _ = play(players, formula, run)
    assert report["verdict"] == "holds"
    assert [warning["message"].split("'")[1] for warning in report["warnings"]] == premises


@pytest.mark.parametrize("formula, run, state", [
    ("alw(p -> som(q))", "01201010", 4),
    ("alw(p -> next(som(q)))", "01300", 2),
    ("alw(p -> (r until q))", "052540", 3),
    ("som(q)", "000", 0),
])
def test_an_unmet_obligation_is_traced_to_its_origin(players, formula, run, state):
    report, _ = play(players, formula, run)
    assert [obligation["state"] for obligation in report["obligations"]] == [state]


@pytest.mark.parametrize("formula", ["(p)#", "empty", "!more", "w_next(p)", "keep(p)", "halt(!p)"])
def test_a_repeated_state_counts_though_nothing_changes(players, formula):
    assert play(players, formula, "0", is_linked=True)[0]["verdict"] == "holds"
    assert play(players, formula, "00", is_linked=True)[0]["verdict"] == "violated"
