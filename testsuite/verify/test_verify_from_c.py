"""The verdicts of the real command against what a native C program says that it did.

C leaves open how many states lie between two events, and whether a store shares the state of the
call or return after it. The random properties are of kinds whose verdict depends on neither.
C2M_PROGRAMS=2000 runs the whole comparison, of which these are the first seeds.
"""
import bisect
import collections
import functools
import itertools
import os
import re
from random import Random

import pytest

from harness import CC, run, write
from pptl import holds, random_condition, random_formula, subterms, text
from tools import events
from verifying import translated, verify

COUNT = int(os.environ.get("C2M_PROGRAMS", "4"))


def states_of(log):
    """One state for each event. Besides values it has the `line`, and perhaps the `event`."""
    states, calls = [], collections.defaultdict(list)
    for entry in log.splitlines():
        kind, function, line, *fields = entry.split()
        values = {name: int(value) for name, value in (field.split("=") for field in fields)}
        state = {name: values.pop(name) for name in events.SCALARS}
        if kind == "result":
            states[-1] |= state
            continue
        if kind == "call":
            calls[function].append({f"inside({function})": 1})
        if values:
            calls[function][-1] |= values
        for stack in filter(None, calls.values()):
            state |= stack[-1]
        if kind != "store":
            state |= {"event": f"{kind}s({function})", f"{kind}s({function})": 1}
        if kind == "return":
            calls[function].pop()
        states.append({**state, "line": int(line)})
    return states


def equals(name, value):
    return ("==", ("name", name), ("number", value))


def never(*conditions):
    return ("alw", ("!", functools.reduce(lambda p, q: ("and", p, q), conditions)))


class Properties:
    """Random properties that speak of what happened in a run."""

    def __init__(self, random, states):
        self.random, self.states = random, states
        self.events = [state for state in states if "event" in state]
        self.is_quantified = False

    def comparison(self, state):
        """Block locals are left out, and inside(f) for library functions."""
        names = [name for name in state if re.fullmatch(r"\w+::[^v].*|inside\((f\d|top)\)", name)]
        function = state["event"].split("(")[1][:-1]
        own = [name for name in names if name.startswith(f"{function}::")]
        name = self.random.choice(self.random.choice([own, own, names, []]) or events.SCALARS)
        if name.startswith("inside"):
            other = self.random.choice(self.events)
            return ("name", self.random.choice([n for n in other if re.match(r"inside\(f", n)]
                                               or [name]))
        if self.is_quantified and self.random.random() < 0.8:
            return (self.random.choice(["==", "==", "!="]), ("name", name), ("variable", "x"))
        operator = self.random.choice(["==", "==", "==", "!=", "<", ">="])
        return (operator, ("name", name), ("number", state[name]))

    def event(self):
        """A condition that is true only at a call or a return."""
        state = self.random.choice(self.events)
        event = ("name", state["event"])
        match self.random.randrange(5):
            case 0:
                return event
            case 1 if not self.is_quantified:
                times = sum(other["event"] == state["event"] for other in self.events)
                nth = ("number", self.random.randint(1, times + 1))
                return ("and", event, ("==", ("count", event), nth))
        return ("and", event, self.comparison(state))

    def safety(self, depth=2):
        """Whatever run satisfies it, so do that run's prefixes."""
        match self.random.randrange(5) if depth else 0:
            case 1:
                return ("alw", ("->", self.event(), self.safety(depth - 1)))
            case 2:
                event = self.event()
                return ("alw", ("->", event, ("w_next", self.not_before(event))))
            case 3:
                return self.not_before(self.event())
        return never(self.event())

    def not_before(self, event):
        return ("or", never(event), ("until", ("!", event), self.event()))

    def order(self, depth=2):
        """Says in which order events come."""
        if depth == 0:
            return ("true",)
        event, rest = self.event(), self.order(depth - 1)
        return self.random.choice([("som", ("and", event, rest)),
                                   ("!", ("som", ("and", event, rest))),
                                   ("alw", ("->", event, ("som", ("and", self.event(), rest)))),
                                   ("until", ("!", self.event()), ("and", event, rest))])

    def quantified(self, body):
        self.is_quantified = True
        formula = body()
        self.is_quantified = False
        return ("forall", ("x",), formula) if ("variable", "x") in subterms(formula) else formula

    def sampled(self):
        """Any formula, on the first few events of two kinds."""
        chosen = self.random.sample(self.events, 2)
        either = ("or", *(("name", state["event"]) for state in chosen))

        def atom():
            state = self.random.choice(chosen)
            return self.random.choice([("name", state["event"]), self.comparison(state)])

        return ("sample", ("and", either, ("<=", ("count", either), ("number", 7))),
                random_formula(self.random, self.random.randint(1, 3), atom))

    def some_change(self):
        """The members of a variable, and the states before and after a store that changed it."""
        locals_ = {name[:-3] for state in self.states for name in state if "::v" in name}
        objects = events.OBJECTS + [[f"{name}.lo", f"{name}.hi"] for name in sorted(locals_)]
        changes = [(members, old, new) for old, new in itertools.pairwise(self.states)
                   for members in objects
                   if any(name in new and old.get(name) != new[name] for name in members)]
        return self.random.choice(changes or [(["g"], self.states[0], self.states[0])])

    def store(self):
        members, old, new = self.some_change()
        name = members[0]
        if name in events.SCALARS and old[name] != new[name] and self.random.random() < 0.4:
            return never(("==", ("prev", ("name", name)), ("number", old[name])),
                         equals(name, new[name]))
        return never(*(equals(name, new[name]) for name in members))

    def whole_store(self):
        """No state mixes old members, new members and zeros, unless the C program did."""
        members, old, new = self.some_change()
        seen = {tuple(state.get(name) for name in members) for state in self.states}
        mixtures = itertools.product(*(sorted({0, old.get(n, 0), new[n]}) for n in members))
        return functools.reduce(lambda p, q: ("and", p, q),
                                (never(*map(equals, members, mixture))
                                 for mixture in mixtures if mixture not in seen), ("true",))

    def values(self):
        """Says in which order the globals take their values."""
        def atom():
            members, _, new = self.some_change()
            name = members[0] if members[0] in events.SCALARS else "g"
            return (self.random.choice(["==", "<", ">="]), ("name", name), ("number", new[name]))

        if self.random.random() < 0.3:
            return never(("name", "inside(f0)"), random_condition(self.random, atom))
        return random_formula(self.random, self.random.randint(1, 3), atom, is_timed=False)

    def some(self):
        """Properties, each with whether a violation of it has a line."""
        kinds = [(self.safety, True), (lambda: never(self.event()), True), (self.store, True),
                 (lambda: self.quantified(self.safety), True), (self.order, False),
                 (lambda: self.quantified(self.order), False), (self.sampled, False),
                 (self.whole_store, False), (self.values, False)]
        # With few properties, the events that none of them names are free to share states.
        chosen = self.random.sample(kinds, self.random.choice([2, 6, 9]))
        return [(make(), has_line) for make, has_line in chosen]


def expectation(formula, has_line, states):
    """The verdict, and its line or 0. States that are the same to the formula count as one."""
    names = sorted({term[1] for term in subterms(formula) if term[0] == "name"})
    kept = states[:1] + [new for old, new in itertools.pairwise(states) if new.get("event") in names
                         or any(old.get(name) != new.get(name) for name in names)]
    if holds(formula, kept):
        return "holds", 0
    if not has_line:
        return "violated", 0
    first = bisect.bisect(range(len(kept)), False, key=lambda k: not holds(formula, kept[:k + 1]))
    return "violated", kept[first]["line"]


@pytest.mark.parametrize("seed", range(COUNT))
def test_generated_programs_get_the_verdicts_of_their_own_logs(tmp_path, seed):
    plain, logged = events.program(seed)
    run(CC, "-w", write(tmp_path / "logged.c", logged), "-o", tmp_path / "logged")
    states = states_of(run(tmp_path / "logged").stdout)
    properties = Properties(Random(seed), states).some()
    expected = [expectation(formula, has_line, states) for formula, has_line in properties]
    file = "".join(f"property p{k}: {text(p)};\n" for k, (p, _) in enumerate(properties))
    write(tmp_path / "plain.pptl", file)
    for level in ("-O0", "-O2"):
        program = translated(tmp_path, level, "-w", plain=plain)
        report = verify(program, file, level if seed % 4 == 3 else "-O0")
        for (formula, _), (verdict, line), found in zip(properties, expected, report["properties"],
                                                        strict=True):
            assert (found["verdict"], line and found["step"]["line"]) == (verdict, line), (
                f"{level}: {text(formula)}")
