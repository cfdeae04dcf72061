"""Threaded jumps and switches change neither values nor states.

Random functions set and test flags in any pattern, and a direct interpreter is the judge.
"""
import operator
import os
import random
import re

import pytest
from harness import c2m, write

FLAGS = {"a$": "int", "b$": "int", "c": "int", "d$": "unsigned char", "e$": "long"}
RELATIONS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le,
             ">": operator.gt, ">=": operator.ge}
SEEDS = int(os.environ.get("C2M_SEEDS", "2"))


class Maker:
    """Makes each piece twice: as MSVL text, and as a function on the variables."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def constant(self):
        return self.random.choice([-1, 0, 0, 0, 1, 1, 2, 3, 4, 7, 255])

    def comparison(self, name, relation):
        bound = self.constant()
        return f"{name}{relation}({bound})", lambda v: RELATIONS[relation](v[name], bound)

    def condition(self, depth=2):
        kind = self.random.randrange(8 if depth else 5)
        name = self.random.choice(list(FLAGS))
        if kind == 0:
            return "sum%3=0", lambda v: v["sum"] % 3 == 0
        if kind < 4:
            return self.comparison(name, self.random.choice(["=", "=", *RELATIONS]))
        if kind == 4:
            (a, f), (b, g) = self.comparison(name, ">="), self.comparison(name, "<=")
        else:
            (a, f), (b, g) = self.condition(depth - 1), self.condition(depth - 1)
        if kind == 5:
            return f"!({a})", lambda v: not f(v)
        if kind == 6:
            return f"({a} OR {b})", lambda v: f(v) or g(v)
        return f"({a} AND {b})", lambda v: f(v) and g(v)

    @staticmethod
    def assignment(name, text, value):
        def step(v):
            v[name] = value(v) % 256 if name == "d$" else value(v)
            v["states"] += 1
        return f"{name}:={text}", step

    @staticmethod
    def choice(condition, one, other):
        return (f"if {condition[0]} then {{{one[0]}}} else {{{other[0]}}}",
                lambda v: (one if condition[1](v) else other)[1](v))

    @staticmethod
    def sequence(parts):
        return ";\n".join(text for text, _ in parts), lambda v: [part(v) for _, part in parts]

    def loop(self, depth):
        test, holds = self.condition()
        body, turn = self.sequence([self.assignment("fuel", "fuel-1", lambda v: v["fuel"] - 1),
                                    self.block(depth)])

        def run(v):
            while holds(v) and v["fuel"] > 0:
                turn(v)
        return f"while({test} AND fuel>0) {{{body}}}", run

    def statement(self, depth):
        kind = self.random.randrange(10 if depth else 6)
        name, number = self.random.choice(list(FLAGS)), self.constant()
        empty = "empty", lambda v: None
        if kind < 3:
            return self.assignment(name, number, lambda v: number)
        if kind == 3 and "$" in name:
            return self.assignment(name, "sum%12", lambda v: v["sum"] % 12)
        if kind < 6:
            salt = self.random.randrange(1000)
            return self.assignment("sum", f"(sum*31+{salt})%1000003",
                                   lambda v: (v["sum"] * 31 + salt) % 1000003)
        if kind < 8:
            return self.choice(self.condition(), self.block(depth - 1),
                               self.block(depth - 1) if kind == 6 else empty)
        if kind == 8:
            return self.loop(depth - 1)
        chain = self.statement(0)
        for label in self.random.choices(range(-1, 12), k=8):
            last = label + self.random.choice([0, 0, 0, 2])
            test = (f"!({name}<({label}) OR {name}>({last}))",
                    lambda v, label=label, last=last: label <= v[name] <= last)
            if last == label:
                test = f"{name}=({label})", test[1]
            chain = self.choice(test, self.statement(0), chain)
        return chain

    def block(self, depth):
        return self.sequence([self.statement(depth) for _ in range(self.random.randint(1, 5))])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_flags(seed, tmp_path):
    maker = Maker(seed)
    variables = {"sum": 1, "states": 1}
    declarations = "; ".join(f"{kind} {name}<==0" for name, kind in FLAGS.items())
    text, expected = "//@ c2m program 1 mc\nint sum<==1;\n", ""
    for index in range(60):
        body, run = maker.sequence([maker.block(3) for _ in range(3)])
        text += (f"function f{index}(int fuel) {{{declarations};\n{body}}};\n"
                 f'f{index}(20); output(sum,"\\n");\n')
        variables.update(dict.fromkeys(FLAGS, 0), fuel=20, states=variables["states"] + 1)
        run(variables)
        expected += f"{variables['sum']}\n"
    write(tmp_path / "p.m", text + "empty")

    def output(states, status):
        return c2m("run", "-O0", "p.m", "--max-states", str(states), cwd=tmp_path,
                   status=status).stdout
    assert output(variables["states"], 0) == expected
    output(variables["states"] - 1, 3)


def test_flags_become_jumps_and_chains_a_switch(tmp_path):
    arms = "".join(f"if goto$=0 AND n={n} then {{goto$:={n}}} else {{empty}};\n"
                   for n in range(1, 300))
    labels = "".join(f"if goto$={n} then {{RValue:={n}; goto$:=0; return:=1}} else {{empty}};\n"
                     for n in range(1, 300))
    write(tmp_path / "p.m", f"""function f(int n, int RValue) {{ int goto$<==0, return<==0;
        {arms}{labels} if return=0 then {{RValue:=-1}} else {{empty}} }};
        output(f(7,RValue),f(299,RValue),f(0,RValue))""")
    result = c2m("run", "-O0", "p.m", cwd=tmp_path, env={"C2M_SHOW_C": str(tmp_path)})
    assert result.stdout == "7299-1"
    code = (tmp_path / "program0.c").read_text()
    assert not re.search(r"\bif \(", code)
    assert code.count("switch (") == 1
