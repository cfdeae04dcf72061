#!/usr/bin/python3
"""Writes the C program of a seed: nested loops, switches, break, continue, return and goto.

Usage: jumps.py SEED

The program prints a hash of the path that it takes. Most tests call `pick`, which changes that
hash, so a test that is evaluated once too often shows. `pick` gives 0 once the fuel is used up, and
every backward jump depends on it or on a counter, so the program ends.
"""
import random
import sys
from dataclasses import dataclass, field, replace

PRELUDE = """\
#include <stdio.h>

unsigned path, state;
int fuel;

void mark(unsigned place)
{
    path = path * 31u + place;
}

unsigned pick(unsigned choices)
{
    state = state * 1664525u + 1013904223u;
    mark(choices);
    fuel = fuel - 1;
    return fuel > 0 ? (state >> 16) % choices : 0;
}
"""
COUNTERS = "ijklmn"  # one for each depth
FUNCTIONS = 4


@dataclass
class Switch:
    unused_labels: list[str]


@dataclass(frozen=True)
class Context:
    depth: int = 0
    in_loop: bool = False
    switch: Switch | None = None


@dataclass
class Function:
    """Writes one function. Its labels are chosen first, so a goto knows its direction."""
    dice: random.Random
    number: int
    has_result: list[bool]  # of each function
    label_count: int
    nests_cases: bool
    placed: int = 0
    budget: int = 45
    lines: list[str] = field(default_factory=list)

    def put(self, context: Context, text: str) -> None:
        self.lines.append("    " * (context.depth + 1) + text)

    def chance(self, probability: float) -> bool:
        return self.dice.random() < probability

    def fuelled(self) -> str:
        """A test that fails once the fuel is used up."""
        n = self.dice.randint(2, 4)
        return self.dice.choice([f"pick({n})", f"pick({n}) == 1", f"pick({n}) && pick(3)",
                                 f"pick({n}) > 1 || pick(2)", f"(x = x + 1, pick({n}))",
                                 "fuel-- > 0 && (path >> 3) % 3u"])

    def test(self) -> str:
        if self.chance(0.5):
            return self.fuelled()
        return self.dice.choice(["path & 4u", "x % 3u == 1", "!pick(3)", "(path ^ x) & 1u"])

    def block(self, context: Context, head: str, tail: str = "}", first: str = "") -> None:
        inner = replace(context, depth=context.depth + 1)
        self.put(context, f"{head} {{".lstrip())
        if first:
            self.put(inner, first)
        for _ in range(self.dice.randint(0, 4)):
            self.statement(inner)
        self.put(context, tail)

    def loop(self, context: Context) -> None:
        inner, n = replace(context, in_loop=True), COUNTERS[context.depth]
        kind = self.dice.randrange(7)
        if kind == 0:
            self.block(inner, f"while ({self.fuelled()})")
        elif kind == 1:
            self.block(inner, "do", f"}} while ({self.fuelled()});")
        elif kind == 2:
            self.block(inner, "do", "} while (0);")
        elif kind == 3:
            self.block(inner, f"for (mark(1); {self.fuelled()}; mark(2))")
        elif kind == 4:
            head = self.dice.choice(["for (;;)", "while (1)", "for (;; mark(3))"])
            self.block(inner, head, first="if (!pick(4)) break;")
        else:
            self.block(inner, f"for ({n} = 0; {n} < {self.dice.randint(1, 3)}; {n}++)")

    def switch(self, context: Context) -> None:
        labels = [f"case {value}:" for value in range(5)] + ["default:"]
        switch = Switch(self.dice.sample(labels, self.dice.randint(1, 6)))
        inner = replace(context, depth=context.depth + 1, switch=switch)
        self.put(context, f"switch ({self.dice.choice(['pick(6)', 'path % 6u', 'x % 5u'])}) {{")
        while switch.unused_labels:
            self.put(context, switch.unused_labels.pop() + ";")
            for _ in range(self.dice.randint(0, 2)):
                self.statement(inner)
            if self.chance(0.5):
                self.put(inner, "break;")
        self.put(context, "}")

    def jump(self, context: Context) -> None:
        jumps = ["return x + path;" if self.has_result[self.number] else "return;"]
        jumps += ["continue;"] * 3 * context.in_loop
        jumps += ["break;"] * 3 * bool(context.in_loop or context.switch)
        jumps += ["goto"] * 2 * min(self.label_count, 3)
        jump, backward = self.dice.choice(jumps), False
        if jump == "goto":
            label = self.dice.randrange(self.label_count)
            jump, backward = f"goto L{label};", label < self.placed
        if backward or context.depth == 0 or self.chance(0.7):
            jump = f"if ({self.fuelled() if backward else self.test()}) {jump}"
        self.put(context, jump)

    def action(self, context: Context) -> None:
        if self.number > 0 and self.chance(0.15):
            callee = self.dice.randrange(self.number)
            call = "x = " * self.has_result[callee] + f"f{callee}(x);"
            self.put(context, f"if (fuel > 0) {call}")
        else:
            place = len(self.lines)
            self.put(context, self.dice.choice([f"mark({place});", f"mark(x + {place});",
                                                f"x = x * 3u + {place};"]))

    def place_label(self, context: Context) -> None:
        self.put(context, f"L{self.placed}:;")
        self.placed += 1

    def statement(self, context: Context) -> None:
        if self.placed < self.label_count and self.chance(self.label_count / 45):
            self.place_label(context)
        if self.nests_cases and context.switch and context.switch.unused_labels:
            if self.chance(0.25):
                self.put(context, context.switch.unused_labels.pop() + ";")
        self.budget -= 1
        may_nest = self.budget > 0 and context.depth < len(COUNTERS)
        kind = self.dice.randrange(12 if may_nest else 6)
        if kind < 3:
            self.action(context)
        elif kind < 6:
            self.jump(context)
        elif kind < 8:
            self.loop(context)
        elif kind < 9:
            self.switch(context)
        elif kind < 11:
            self.block(context, f"if ({self.test()})")
            if self.chance(0.5):
                self.block(context, "else")
        else:
            self.block(context, "", first="unsigned t = pick(9); x = x + t;")

    def text(self) -> str:
        top, has_result = Context(), self.has_result[self.number]
        self.put(top, f"unsigned {', '.join(f'{name} = 0' for name in COUNTERS)};")
        while self.budget > 0:
            self.statement(top)
        while self.placed < self.label_count:
            self.place_label(top)
            self.action(top)
        self.put(top, "return x;" if has_result else "mark(x);")
        head = f"{'unsigned' if has_result else 'void'} f{self.number}(unsigned x)"
        return "\n".join([head, "{", *self.lines, "}", ""])


def program(seed: int) -> str:
    dice = random.Random(seed)
    has_result = [dice.random() < 0.7 for _ in range(FUNCTIONS)]
    functions = [Function(dice, number, has_result, label_count=dice.choice([0, 1, 2, 4, 8]),
                          nests_cases=dice.random() < 0.4).text() for number in range(FUNCTIONS)]
    calls = "".join(f"        fuel = 200;\n        mark(f{n}(round));\n" if has_result[n] else
                    f"        fuel = 200;\n        f{n}(round);\n" for n in range(FUNCTIONS))
    main = (f"int main(void)\n{{\n    unsigned round;\n    state = {seed % 2**32}u;\n"
            f"    for (round = 0; round < 60; round++) {{\n{calls}"
            '        printf("%u\\n", path);\n    }\n    return path % 100u;\n}\n')
    return "\n".join([PRELUDE, *functions, main])


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1].isdigit():
        sys.exit(__doc__)
    print(program(int(sys.argv[1])), end="")
