#!/usr/bin/python3
"""Writes the C program of a seed, which is made of calls, returns and stores.

Usage: events.py SEED [logged]

The logged version has the same lines as the plain one, and prints each event as it happens:

    KIND FUNCTION LINE NAME=VALUE...

KIND is `call`, `return`, `store`, or `result` for a store that belongs to the return before it.
The names are spelled as in a property. LINE is 0 where C has no one line for the event.
No expression depends on an order of evaluation that C leaves open.
"""
import random
import re
import sys
from dataclasses import dataclass

# The text «A» is only in the logged version. «A¦B» is A there, and B in the plain one.
ONLY_LOGGED = re.compile(r"«([^¦»]*)¦?([^»]*)»")

PAIRS = ["s", "t"]
OBJECTS = [["g"], ["h"], ["s.lo", "s.hi"], ["t.lo", "t.hi"], ["wide.lo", "wide.hi"],
           ["bits.lo", "bits.hi"], ["row[0]", "row[1]"]]
SCALARS = [name for members in OBJECTS for name in members]
# For each style of parameters: their declaration, and the scalars that it gives.
PARAMETERS: dict[str, tuple[str, list[str]]] = {
    "none": ("(«int at¦void»)", []),
    "plain": ("(«int at, »int a, int b)", ["a", "b"]),
    "struct": ("(«int at, »int a, struct pair p)", ["a", "p.lo", "p.hi"]),
    "old": ("(«at, »a, b) «int at; »short a; unsigned char b;", ["a", "b"]),
}


def log(kind: str, function: str, line: str, values: dict[str, str]) -> str:
    """A statement that prints an event with the globals, and with `values` by their names."""
    values = {**{name: name for name in SCALARS}, **values}
    fields = "".join(f" {name}=%d" for name in values)
    return f'printf("{kind} {function} %d{fields}\\n", {line}, {", ".join(values.values())});'


def wrapper(function: str, signature: str, call: str, has_argument: bool) -> str:
    """Stands for a library function in the logged version."""
    values = {f"{function}::arg1": "x"} if has_argument else {}
    result = {f"{function}::return": "r"} if call.startswith("r =") else {}
    return (f"«int logged_{function}(int at{signature}) {{ int r = 0; "
            f"{log('call', function, 'at', values)} {call}; "
            f"{log('return', function, 'at', result)} return r; }}»")


PRELUDE = f"""\
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
struct pair {{ int lo, hi; }} s = {{1, 2}}, t = {{3, 4}}, *to_pair = &t;
struct wide {{ int lo, spare[40], hi; }} wide = {{5, {{0}}, 6}};
struct bits {{ unsigned lo : 5, spare : 2; int hi : 6; }} bits = {{7, 0, 8}};
int g, h = 9, row[2], *to_int = &h, keys[3] = {{2, 3, 1}};
char digits[] = "9142";
static int compare(const void *x, const void *y)
{{
    «{log("call", "compare", "0", {})}»
    «int r = *(const int *)x - *(const int *)y; \
{log("return", "compare", "__LINE__", {"compare::return": "r"})} »\
return *(const int *)x - *(const int *)y;
}}
{wrapper("rand", "", "r = rand()", False)}
{wrapper("srand", ", int x", "srand(x)", True)}
{wrapper("close", ", int x", "r = close(x)", True)}
{wrapper("atoi", ", char *x", "r = atoi(x)", False)}
{wrapper("sscanf", ", char *x, char *format, int *y", "r = sscanf(x, format, y)", False)}
{wrapper("qsort", ", int *x, int n, int size, __compar_fn_t f", "qsort(x, n, size, f)", False)}
int (*to_close)(«int, »int) = «logged_»close;
"""


@dataclass
class Function:
    name: str
    style: str  # of its parameters
    result: str


class Writer:
    """Writes one function, which may call those before it, and itself with a smaller `a`."""

    def __init__(self, dice: random.Random, function: Function, earlier: list[Function]) -> None:
        self.dice, self.function, self.earlier = dice, function, earlier
        self.parameters = PARAMETERS[function.style][1]
        self.names = 0
        self.has_goto = False

    def chance(self, probability: float) -> bool:
        return self.dice.random() < probability

    def fresh(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def gap(self) -> str:
        return "\n" if self.chance(0.3) else " "

    def own(self, names: list[str]) -> dict[str, str]:
        return {f"{self.function.name}::{name}": name for name in names}

    def simple(self, beside_call: bool = False) -> str:
        """A value with no effect. A call might change the globals, so it reads none beside one."""
        names = self.parameters * 3 + ([] if beside_call else SCALARS)
        number = self.dice.randint(1, 30)
        if not names or self.chance(0.2):
            return str(number)
        return f"({self.dice.choice(names)} & 63) + {number}"

    def value(self) -> str:
        """A small number that is not negative, and may come from a call."""
        if self.chance(0.7):
            return self.simple()
        if self.chance(0.2):
            return f"({self.condition()} ?{self.gap()}{self.value()} :{self.gap()}{self.value()})"
        return f"({self.int_call()} & 63)"

    def pair(self) -> str:
        makers = [f for f in self.earlier if f.result == "struct pair"]
        if makers and self.chance(0.4):
            return self.call(self.dice.choice(makers))
        return self.dice.choice([*PAIRS, "*to_pair", "(struct pair){s.hi, s.lo}",
                                 *[f"(struct pair){self.braces()}"] * 3])

    def braces(self) -> str:
        one, other = self.simple(), self.simple()
        return self.dice.choice([f"{{.lo = {one}, .hi = {other}}}", f"{{.hi = {other}}}",
                                 f"{{.hi = {other}, .lo = {one}}}", f"{{{one}}}"])

    def call(self, callee: Function, first: str | None = None) -> str:
        target = f"to_{callee.name}" if callee.style == "plain" and self.chance(0.25) else None
        if callee.style == "none":
            return f"{callee.name}(«__LINE__»)"
        second = self.pair() if callee.style == "struct" else self.value()
        if callee.style == "old":
            second += " + 256"
        first = first or self.simple(beside_call=True)
        return f"{target or callee.name}(«__LINE__, »{first},{self.gap()}{second})"

    def library_call(self) -> str:
        argument = self.simple()
        return self.dice.choice([
            "«logged_»rand(«__LINE__»)", f"«logged_»close(«__LINE__, »-({argument}))",
            f"to_close(«__LINE__, »-({argument}))",
            f"«logged_»atoi(«__LINE__, »digits + ({argument} & 3))"])

    def int_call(self) -> str:
        callees = [f for f in self.earlier if f.result == "int"]
        if callees and self.chance(0.6):
            return self.call(self.dice.choice(callees))
        return self.library_call()

    def condition(self) -> str:
        if self.chance(0.3):
            operator = self.dice.choice(["&&", "||"])
            return f"({self.condition()} {operator}{self.gap()}{self.condition()})"
        subject = self.int_call() if self.chance(0.3) else self.dice.choice(SCALARS)
        return f"{subject} % {self.dice.randint(2, 3)} {self.dice.choice(['==', '!='])} 0"

    def stored(self, assignment: str, kind: str = "store", value: str = "") -> str:
        event = log(kind, self.function.name, "line", self.own(self.parameters))
        return f"«({{ int line = __LINE__; »{assignment}«; {event} {value}; }})»"

    def store(self) -> str:
        target = self.dice.choice([*SCALARS, "*to_int", "to_pair->lo", *self.parameters[1:]])
        match self.dice.randrange(12):
            case 0 | 1 | 2:
                return self.stored(f"{self.dice.choice([*PAIRS, '*to_pair'])} = {self.pair()}")
            case 3:
                name = self.dice.choice(["wide", "bits"])
                return self.stored(f"{name} = (struct {name}){self.braces()}")
            case 4:
                return self.stored(f"{self.dice.choice('gh')} = {self.library_call()}", "result")
            case 5:
                return self.stored(f"{target}{self.dice.choice([' ^= 5', ' |= 8', ' /= 2'])}")
            case 6:
                return self.stored(f"g = {self.stored(f'h = {self.simple()}', value='h')}")
        return self.stored(f"{target} = {self.value()}")

    def call_statement(self) -> str:
        if self.earlier and self.chance(0.65):
            return self.call(self.dice.choice(self.earlier))
        return self.dice.choice([
            f"«logged_»srand(«__LINE__, »{self.simple()})", "«logged_»rand(«__LINE__»)",
            f"«logged_»close(«__LINE__, »-({self.simple()}))",
            '«logged_»sscanf(«__LINE__, »digits, "%2d", &g)',
            "«logged_»qsort(«__LINE__, »keys, 3, sizeof(int), compare)"])

    def declaration(self) -> str:
        name = self.fresh("v")
        kind = self.dice.choice(["pair", "pair", "wide", "bits"])
        value = self.pair() if kind == "pair" and self.chance(0.5) else self.braces()
        event = log("store", self.function.name, f"line_{name}",
                    self.own([f"{name}.lo", f"{name}.hi"]))
        return (f"{{\n«int line_{name} = __LINE__; »struct {kind} {name} = {value};« {event}»\n"
                f"{self.stored(f'h = {name}.lo + {name}.hi & 63')};\n}}")

    def leave(self, value: str | None = None) -> str:
        function, values = self.function, self.own(self.parameters)
        if function.result == "void":
            return f"«{{ {log('return', function.name, '__LINE__', values)} »return;« }}»"
        if function.result == "int":
            values[f"{function.name}::return"] = "r"
        value = value or (self.value() if function.result == "int" else self.pair())
        return (f"return «({{ int line = __LINE__; {function.result} r = »{value}«; "
                f"{log('return', function.name, 'line', values)} r; }})»;")

    def recursion(self) -> str:
        call = self.call(self.function, "a / 5")
        is_returned = self.function.result != "void" and self.chance(0.5)
        return f"if (a)\n{self.leave(call) if is_returned else call + ';'}"

    def block(self, depth: int, in_loop: bool) -> str:
        count = self.dice.randint(1, 2)
        return "\n".join(["{", *(self.statement(depth + 1, in_loop) for _ in range(count)), "}"])

    def jump(self, in_loop: bool) -> str:
        if in_loop and self.chance(0.4):
            return self.dice.choice(["break;", "continue;"])
        if self.chance(0.3):
            self.has_goto = True
            return "goto out;"
        return self.leave()

    def statement(self, depth: int = 0, in_loop: bool = False) -> str:
        match self.dice.randrange(16 if depth < 2 else 11):
            case 0 | 1 | 2 | 3:
                return self.call_statement() + ";"
            case 4:
                return self.declaration()
            case 5 | 6:
                return f"if ({self.condition()})\n{self.jump(in_loop)}"
            case 11 | 12:
                other = f" else {self.block(depth, in_loop)}" if self.chance(0.5) else ""
                return f"if ({self.condition()}) {self.block(depth, in_loop)}{other}"
            case 13:
                i = self.fresh("i")
                return (f"for (int {i} = 0; {i} < 2 &&{self.gap()}({self.condition()} || !{i});"
                        f"{self.gap()}{i}++, {self.store()}) {self.block(depth, True)}")
            case 14:
                i = self.fresh("i")
                return (f"{{\nint {i} = 0;\ndo {self.block(depth, True)} while (!{i}++ &&"
                        f"{self.gap()}{self.condition()});\n}}")
            case 15:
                arms = (f"{label}:\n{self.statement(depth + 1, in_loop)}"
                        + self.dice.choice(["", "\nbreak;", "\nbreak;", "\n" + self.leave()])
                        for label in self.dice.sample(["case 0", "case 1", "default"], 3))
                return "\n".join([f"switch ({self.value()} & 3) {{", *arms, "}"])
        return self.store() + ";"

    def definition(self, calls_all: bool) -> str:
        function = self.function
        body = [self.statement() for _ in range(self.dice.choice([0, 1, 2, 3, 4]))]
        if self.parameters and self.chance(0.35):
            body.insert(self.dice.choice([0, len(body) // 2]), self.recursion())
        if calls_all:
            body = [self.call(callee) + ";" for callee in self.earlier] + body
        if self.has_goto:
            body.append("out:;")
        if function.result != "void" or self.chance(0.2):
            body.append(self.leave())
        else:
            last = self.store() + ";" if body and self.chance(0.6) else ""
            line = "__LINE__" if last and "\n" not in last else "0"
            body.append(f"{last}«{log('return', function.name, line, self.own(self.parameters))}»")
        values = self.own(self.parameters)
        if function.style == "plain":
            values |= {f"{function.name}::arg1": "a", f"{function.name}::arg2": "b"}
        head = f"{function.result} {function.name}{PARAMETERS[function.style][0]}"
        if function.style == "plain":
            pointer = f"{function.result} (*to_{function.name})(«int, »int, int) = {function.name}"
            head = f"static {head};\n{pointer};\nstatic {head}"
        return "\n".join([head, f"{{«{log('call', function.name, 'at', values)}»", *body, "}\n"])


def program(seed: int) -> tuple[str, str]:
    """The plain version and the logged one."""
    dice = random.Random(seed)
    functions = [Function(f"f{number}", dice.choice(["plain", *PARAMETERS]),
                          dice.choice(["void", "void", "int", "int", "struct pair"]))
                 for number in range(dice.randint(2, 4))]
    functions.append(Function("top", "none", "void"))
    text = PRELUDE + "".join(Writer(dice, f, functions[:k]).definition(f.name == "top")
                             for k, f in enumerate(functions))
    text += f"int main(void)\n{{\n«{log('store', 'main', '0', {})} »top(«__LINE__»);\n}}\n"
    return ONLY_LOGGED.sub(r"\2", text), ONLY_LOGGED.sub(r"\1", text)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not sys.argv[1].isdigit() or sys.argv[2:] not in ([], ["logged"]):
        sys.exit(__doc__)
    print(program(int(sys.argv[1]))[len(sys.argv) - 2], end="")
