"""Random state machines and formulas, written both for c2m and for SPIN.

A machine has three small variables, kept in globals, in locals or on the heap, and a global `out`.
In each round it takes an input and applies the first rule that fits.
"""
from dataclasses import dataclass

VARIABLES = "abc"
STORAGES = ("globals", "locals", "heap")


@dataclass
class Machine:
    storage: str
    inputs: int
    rules: list  # each a condition and its assignments, of which None halts the machine


def random_machine(random, storage):
    size, inputs = random.randint(2, 4), random.randint(2, 4)

    def value():
        one, other = random.choice(VARIABLES), random.choice(VARIABLES)
        return random.choice([str(random.randrange(size)), f"(@{one} + 1) % {size}",
                              f"(@{one} + @{other} + input) % {size}"])

    def rule():
        tests = [f"input == {random.randrange(inputs)}"] * (random.random() < 0.7) + [
            f"@{random.choice(VARIABLES)} {random.choice(['==', '!=', '<'])} "
            f"{random.randrange(size)}"]
        targets = random.sample(["@a", "@b", "@c", "out", "out"], random.randint(1, 3))
        return " && ".join(tests), (None if random.random() < 0.04 else
                                    [f"{target} = {value()}" for target in targets])

    rules = [rule() for _ in range(random.randint(2, 7))]
    if random.random() < 0.7:
        rules.append(("1", [f"@a = (@a + 1) % {size}", f"out = {value()}"]))
    return Machine(storage, inputs, rules)


def machine_in_c(machine, name):
    prefix = {"globals": "g", "locals": "l", "heap": "m->"}[machine.storage]
    start = {"globals": "", "locals": "int la = 0, lb = 0, lc = 0;",
             "heap": "struct cells *m = calloc(1, sizeof *m);"}[machine.storage]
    move = ("struct cells *old = m; m = malloc(sizeof *m); *m = *old; free(old);"
            if machine.storage == "heap" else "")
    rules = "else ".join(
        f"if ({test}) {{ {'return' if effects is None else '; '.join(effects)}; }}\n"
        for test, effects in machine.rules)
    return (f"static void {name}(void) {{ {start}\nfor (;;) {{ tick(@a, @b, @c);\n"
            f"int input = next_input() % {machine.inputs}; {move}\n{rules}}} }}\n"
            ).replace("@", prefix)


def in_c(machines):
    """A program whose argument is the number of the machine to run."""
    return ("#include <stdlib.h>\nint pick(void);\nint ga, gb, gc, out;\n"
            "struct cells { int a, b, c; };\nvoid tick(int a, int b, int c) {}\n"
            "static int next_input(void) { return pick(); }\n"
            + "".join(machine_in_c(each, f"run{i}") for i, each in enumerate(machines))
            + "int main(int argc, char **argv) { int which = atoi(argv[1]);\n"
            + "".join(f"if (which == {i}) run{i}();\n" for i in range(len(machines))) + "}\n")


def machine_in_promela(machine, is_sampled):
    rules = "skip"
    for test, effects in reversed(machine.rules):
        body = "goto halt" if effects is None else "; ".join(effects)
        rules = f"if :: ({test}) -> {body} :: else -> {rules} fi"
    inputs = " ".join(f":: input = {i}" for i in range(machine.inputs))
    return (f"do :: {'atomic' * is_sampled} {{ if {inputs} fi; {rules}; input = 0 }} od"
            .replace("@", ""))


def in_promela(machines, formulas, is_sampled):
    """A model that runs the machine that $MACHINE names. A sampled round is one step."""
    return ("byte a, b, c, out, input, which;\nc_decl { \\#include <stdlib.h>\n}\n"
            'init { c_code { now.which = atoi(getenv("MACHINE")); };\nif\n'
            + "".join(f":: which == {i} -> {machine_in_promela(each, is_sampled)}\n"
                      for i, each in enumerate(machines))
            + "fi;\nhalt: skip }\n"
            + "".join(f"ltl p{i} {{ {each.ltl} }}\n" for i, each in enumerate(formulas)))


@dataclass
class Formula:
    pptl: str
    ltl: str


OPERATORS = [("!({})", "!({})"), ("alw({})", "[]({})"), ("som({})", "<>({})"),
             ("({}) and ({})", "({}) && ({})"), ("({}) or ({})", "({}) || ({})"),
             ("({}) -> ({})", "({}) -> ({})"), ("({}) until ({})", "({}) U ({})")]
PATTERNS = [("alw({})", "[]({})"), ("alw(som({}))", "[](<>({}))"), ("som(alw({}))", "<>([]({}))"),
            ("alw(({}) -> som({}))", "[](({}) -> <>({}))"),
            ("alw(({}) -> alw({}))", "[](({}) -> []({}))"),
            ("alw(som({})) -> alw(som({}))", "([](<>({}))) -> ([](<>({})))")]


def random_formula(random, is_sampled):
    def atom():
        index = random.randrange(3)
        test = f"{random.choice(['==', '!=', '!=', '<'])} {random.randrange(3) + 1}"
        return (Formula(f"tick::arg{index + 1} {test}", f"{VARIABLES[index]} {test}") if is_sampled
                else Formula(f"out {test}", f"out {test}"))

    def filled(forms, operand):
        operands = [operand() for _ in range(forms[0].count("{}"))]
        return Formula(forms[0].format(*(each.pptl for each in operands)),
                       forms[1].format(*(each.ltl for each in operands)))

    def tree(depth):
        return filled(random.choice(OPERATORS), lambda: tree(depth - 1)) if depth else atom()

    formula = (tree(random.randint(2, 3)) if random.random() < 0.4
               else filled(random.choice(PATTERNS), lambda: tree(random.random() < 0.3)))
    return Formula(f"sample(calls(tick), {formula.pptl})", formula.ltl) if is_sampled else formula
