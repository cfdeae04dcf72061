"""Random concurrent programs run as the paper's rewriting says.

The judge reduces a statement, in one state, to its stores and the statement for the next state.
All programs read `d`, which a statement beside them assigns in each state.
"""
import os
import random

import pytest
from harness import c2m, write

SEEDS = int(os.environ.get("C2M_SEEDS", "2"))
NAMES = "wxyz"
EMPTY = ("empty",)


class NoModel(Exception):
    pass


def make(dice, depth):
    kind = dice.choice([":=", ":=", ":=", "len", "await"] if not depth else
                       [";", ";", "and", "||", "||", "if", "while", "next", "prj", "call"])
    test = (dice.choice(NAMES + "d"), dice.randrange(3))
    if kind == ":=":
        return kind, dice.choice(NAMES), dice.choice(NAMES + "d"), dice.randrange(1, 4)
    if kind == "len":
        return kind, dice.randrange(3)
    if kind == "await":
        return kind, test
    parts = [make(dice, dice.randrange(depth)) for _ in range(3)]
    return {"if": (kind, test, *parts[:2]), "while": (kind, test, parts[0]),
            "next": (kind, parts[0]), "call": (kind, parts[0]),
            "prj": (kind, tuple(parts[:2]), parts[2])}.get(kind, (kind, *parts[:2]))


def spell(stmt, functions):
    kind, *parts = stmt

    def inner(part):
        return f"({spell(part, functions)})"
    if kind == ":=":
        return "{}:=({}+{})%7".format(*parts)
    if kind == "len":
        return f"len({parts[0]})"
    if kind == "next":
        return f"next{inner(parts[0])}"
    if kind == "call":
        functions.append(inner(parts[0]))
        return f"f{len(functions) - 1}()"
    if kind == "prj":
        return f"{{{','.join(map(inner, parts[0]))}}} prj {{{inner(parts[1])}}}"
    if kind in (";", "and", "||"):
        return f" {kind} ".join(map(inner, parts))
    shape = {"await": "await({})", "if": "if {} then {{{}}} else {{{}}}",
             "while": "while({}){{{}}}"}[kind]
    return shape.format("{}%3={}".format(*parts[0]), *map(inner, parts[1:]))


def reduce(stmt, state, stores):
    """The statement for the next state, or None if this state is the last."""
    kind, *parts = stmt
    holds = kind in ("await", "if", "while") and state[parts[0][0]] % 3 == parts[0][1]
    if kind == ":=":
        stores.append((parts[0], (state[parts[1]] + parts[2]) % 7))
        return EMPTY
    if kind == "len":
        return ("len", parts[0] - 1) if parts[0] else None
    if kind == "next":
        return parts[0]
    if kind == "await":
        return None if holds else stmt
    if kind == "if":
        return reduce(parts[1 if holds else 2], state, stores)
    if kind == "call":
        return reduce((";", parts[0], ("len", 1)), state, stores)
    if kind == "while" and holds:
        rest = reduce(parts[1], state, stores)
        if not rest:
            raise NoModel
        return ";", rest, stmt
    if kind == ";":
        rest = reduce(parts[0], state, stores)
        return (";", rest, parts[1]) if rest else reduce(parts[1], state, stores)
    if kind in ("and", "||"):
        one, other = (reduce(part, state, stores) for part in parts)
        if kind == "and" and bool(one) != bool(other):
            raise NoModel
        return (kind, one, other) if one and other else one or other
    if kind == "prj":
        return project(*parts, state, stores)
    return None


def project(processes, projected, state, stores):
    """Each step of the projected statement spans one process."""
    if not processes:
        return reduce(projected, state, stores)
    rest = reduce(processes[0], state, stores)
    if not rest:
        return project(processes[1:], projected, state, stores)
    late = []
    following = reduce(projected, state, late)
    if late:
        raise NotImplementedError  # such stores have tests of their own
    return ";", rest, ("prj", processes[1:], following or EMPTY)


def judge(stmt):
    state, run = dict.fromkeys(NAMES, 0), ""
    for _ in range(30):
        state["d"] = state["x"] + 2 * state["y"]
        run += "".join(str(state[name]) for name in NAMES) + " "
        stores = []
        stmt = reduce(stmt, state, stores)
        if not stmt:
            return run
        if len(set(stores)) > len(dict(stores)):
            raise NoModel
        state.update(stores)
    raise NotImplementedError


def program(statements):
    functions = []
    runs = [f'w<==0; x<==0; y<==0; z<==0; ({spell(stmt, functions)}) and alw(d<==x+2*y) and '
            'alw(output(w,x,y,z," ")); output("\\n")' for stmt in statements]
    return ";\n".join(["int w, x, y, z, d",
                       *(f"function f{n}() {{{body}}}" for n, body in enumerate(functions)), *runs])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_programs(seed, tmp_path):
    dice, runs, failing = random.Random(seed), {}, []
    while len(runs) < 100:
        stmt = make(dice, 6)
        try:
            runs[stmt] = judge(stmt)
        except NoModel:
            failing.append(stmt)
        except NotImplementedError:
            pass
    result = c2m("run", "-O0", write(tmp_path / "p.m", program(runs)))
    assert result.stdout.splitlines() == list(runs.values())
    for stmt in failing[:4]:
        result = c2m("run", "-O0", write(tmp_path / "p.m", program([stmt])), status=2)
        assert "no model" in result.stderr
