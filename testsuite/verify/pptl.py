"""PPTL on a finite run, straight from its definitions, and random formulas to try it on.

This shares nothing with the monitor, which it judges. A formula is a tuple: its operator, then
its operands. A run is a string with one octal digit for each state, whose bits are p, q and r.
"""
import functools
import itertools

ATOMS = "pqr"
CONSTANTS = ["true", "false", "empty", "more", "skip"]
UNARY = ["!", "!", "next", "w_next", "#", "#", "som", "alw", "fin", "keep", "halt"]
BINARY = ["and", "or", "->", "<->", ";", ";", "until"]
TIMED = {"empty", "more", "skip", "len", "next", "w_next", "keep", "halt", "#", "prj"}


def projection_holds(parts, projected, run):
    last = len(run) - 1
    for cuts in itertools.combinations_with_replacement(range(len(run)), len(parts)):
        points = (0, *cuts)
        if not all(holds(part, run[i:k + 1]) for part, i, k in zip(parts, points, cuts)):
            continue

        def states(up_to, points=points):
            return "".join(run[i] for i in sorted(set(points[:up_to + 1])))

        if holds(projected, states(len(parts)) + run[points[-1] + 1:]):
            return True
        if points[-1] == last and any(holds(projected, states(h)) for h in range(len(points))):
            return True
    return False


@functools.lru_cache(maxsize=1 << 16)
def holds(formula, run):
    operator, *operands = formula
    one, other = (*operands, None, None)[:2]
    steps, starts = len(run) - 1, range(len(run))
    meanings = {
        "atom": lambda: bool(int(run[0]) >> ATOMS.index(one) & 1),
        "true": lambda: True,
        "false": lambda: False,
        "empty": lambda: steps == 0,
        "more": lambda: steps > 0,
        "skip": lambda: steps == 1,
        "len": lambda: steps == one,
        "!": lambda: not holds(one, run),
        "and": lambda: holds(one, run) and holds(other, run),
        "or": lambda: holds(one, run) or holds(other, run),
        "->": lambda: not holds(one, run) or holds(other, run),
        "<->": lambda: holds(one, run) == holds(other, run),
        "next": lambda: steps > 0 and holds(one, run[1:]),
        "w_next": lambda: steps == 0 or holds(one, run[1:]),
        ";": lambda: any(holds(one, run[:k + 1]) and holds(other, run[k:]) for k in starts),
        "#": lambda: steps == 0 or any(holds(one, run[:k + 1]) and holds(formula, run[k:])
                                       for k in starts[1:]),
        "som": lambda: any(holds(one, run[k:]) for k in starts),
        "alw": lambda: all(holds(one, run[k:]) for k in starts),
        "until": lambda: any(holds(other, run[k:]) and all(holds(one, run[i:]) for i in range(k))
                             for k in starts),
        "fin": lambda: holds(("alw", ("->", ("empty",), one)), run),
        "keep": lambda: holds(("alw", ("->", ("more",), one)), run),
        "halt": lambda: holds(("alw", ("<->", ("empty",), one)), run),
        "prj": lambda: projection_holds(operands[:-1], operands[-1], run),
    }
    return meanings[operator]()


def text(formula):
    operator, *operands = formula
    if operator == "atom":
        return operands[0]
    if operator == "len":
        return f"len({operands[0]})"
    parts = [text(operand) for operand in operands]
    if operator == "prj":
        return f"({{{', '.join(parts[:-1])}}} prj {{{parts[-1]}}})"
    if operator == "#":
        return f"(({parts[0]})#)"
    if operator in BINARY:
        return f"({parts[0]} {operator} {parts[1]})"
    return f"{operator}({parts[0]})" if parts else operator


def random_formula(random, depth, is_timed):
    """One that is not timed cannot tell how often a state repeats."""
    if depth == 0 and random.random() < 0.7:
        return ("atom", random.choice(ATOMS))
    choices = [*UNARY, *BINARY, "prj", "prj"] if depth else [*CONSTANTS, "len", "len"]
    operator = random.choice([choice for choice in choices if is_timed or choice not in TIMED])
    if depth == 0:
        return ("len", random.randint(0, 3)) if operator == "len" else (operator,)
    count = 1 if operator in UNARY else 2 if operator in BINARY else random.randint(2, 4)
    return (operator, *(random_formula(random, random.randint(max(0, depth - 2), depth - 1),
                                       is_timed) for _ in range(count)))


def random_run(random, most):
    run = random.choice("01234567")
    for _ in range(random.randrange(most)):
        run += run[-1] if random.random() < 0.4 else random.choice("01234567")
    return run
