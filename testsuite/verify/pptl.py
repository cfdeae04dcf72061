"""PPTL on a finite run, straight from its definitions, and random formulas to try it on.

This shares nothing with the monitor, which it judges. A formula or an expression is a tuple: its
operator, then its operands. A run is a list of states. A state maps names to values, and lacks
those that have none.
"""
import itertools
from operator import eq, ge, gt, le, lt, ne

CONSTANTS = ["true", "false", "empty", "more", "skip"]
UNARY = ["!", "!", "next", "w_next", "#", "#", "som", "alw", "fin", "keep", "halt"]
BINARY = ["and", "or", "->", "<->", ";", ";", "until"]
TIMED = {"empty", "more", "skip", "len", "next", "w_next", "keep", "halt", "#", "prj"}
COMPARISONS = {"==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}


class Evaluator:
    """Knows a run, and a value for each quantified variable. A part lists states by number."""

    def __init__(self, run, variables):
        self.run, self.variables, self.known = run, variables, {}

    def value(self, expression, state):
        match expression:
            case "number", number:
                return number
            case "name", name:
                return self.run[state].get(name)
            case "variable", name:
                return self.variables[name]
            case "prev", inner:
                return self.value(inner, state - 1) if state > 0 else None
            case "count", inner:
                return sum(self.holds(inner, (k,)) for k in range(state + 1))
        raise ValueError(expression)

    def holds(self, formula, part):
        if (formula, part) not in self.known:
            self.known[formula, part] = self.meaning(formula, part)
        return self.known[formula, part]

    def meaning(self, formula, part):
        holds, steps, starts = self.holds, len(part) - 1, range(len(part))
        match formula:
            case "name" | "prev" | "count", _:
                return bool(self.value(formula, part[0]))
            case operator, one, other if operator in COMPARISONS:
                values = self.value(one, part[0]), self.value(other, part[0])
                return None not in values and COMPARISONS[operator](*values)
            case "alive", expression:
                return self.value(expression, part[0]) is not None
            case ("true" | "false" as word,):
                return word == "true"
            case ("empty",):
                return steps == 0
            case ("more",):
                return steps > 0
            case ("skip",):
                return steps == 1
            case "len", length:
                return steps == length
            case "!", p:
                return not holds(p, part)
            case "and", p, q:
                return holds(p, part) and holds(q, part)
            case "or", p, q:
                return holds(p, part) or holds(q, part)
            case "->", p, q:
                return not holds(p, part) or holds(q, part)
            case "<->", p, q:
                return holds(p, part) == holds(q, part)
            case "next", p:
                return steps > 0 and holds(p, part[1:])
            case "w_next", p:
                return steps == 0 or holds(p, part[1:])
            case ";", p, q:
                return any(holds(p, part[:k + 1]) and holds(q, part[k:]) for k in starts)
            case "#", p:
                return steps == 0 or any(holds(p, part[:k + 1]) and holds(formula, part[k:])
                                         for k in starts[1:])
            case "som", p:
                return any(holds(p, part[k:]) for k in starts)
            case "alw", p:
                return all(holds(p, part[k:]) for k in starts)
            case "until", p, q:
                return any(holds(q, part[k:]) and all(holds(p, part[i:]) for i in range(k))
                           for k in starts)
            case "fin", p:
                return holds(("alw", ("->", ("empty",), p)), part)
            case "keep", p:
                return holds(("alw", ("->", ("more",), p)), part)
            case "halt", p:
                return holds(("alw", ("<->", ("empty",), p)), part)
            case "prj", *pieces, projected:
                return self.projection_holds(pieces, projected, part)
            case "sample", condition, p:
                sampled = tuple(state for state in part if holds(condition, (state,)))
                return not sampled or holds(p, sampled)
        raise ValueError(formula)

    def projection_holds(self, pieces, projected, part):
        for cuts in itertools.combinations_with_replacement(range(len(part)), len(pieces)):
            points = (0, *cuts)
            if not all(self.holds(piece, part[i:k + 1])
                       for piece, i, k in zip(pieces, points, cuts)):
                continue
            ends = tuple(part[i] for i in sorted(set(points)))
            if self.holds(projected, (*ends, *part[points[-1] + 1:])):
                return True
            if points[-1] == len(part) - 1 and any(self.holds(projected, ends[:h + 1])
                                                   for h in range(len(ends))):
                return True
        return False


def subterms(formula):
    yield formula
    for operand in formula[2:] if formula[0] == "forall" else formula[1:]:
        if isinstance(operand, tuple):
            yield from subterms(operand)


def holds(formula, run):
    """`forall` tries each value that a variable is compared with, and enough that none is."""
    names, body = formula[1:] if formula[0] == "forall" else ((), formula)
    compared = {side for term in subterms(body) if term[0] in COMPARISONS
                and "variable" in (term[1][0], term[2][0]) for side in term[1:]}
    values = {Evaluator(run, {}).value(side, state) for state in range(len(run))
              for side in compared if side[0] != "variable"} - {None}
    others = itertools.islice((n for n in itertools.count() if n not in values), len(names))
    return all(Evaluator(run, dict(zip(names, chosen))).holds(body, range(len(run)))
               for chosen in itertools.product([*values, *others], repeat=len(names)))


def text(formula):
    operator, *operands = formula
    if operator in ("name", "variable", "number"):
        return str(operands[0])
    if operator == "len":
        return f"len({operands[0]})"
    if operator == "forall":
        return f"forall {', '.join(operands[0])}: {text(operands[1])}"
    parts = [text(operand) for operand in operands]
    if operator == "prj":
        return f"({{{', '.join(parts[:-1])}}} prj {{{parts[-1]}}})"
    if operator == "#":
        return f"(({parts[0]})#)"
    if operator in BINARY or operator in COMPARISONS:
        return f"({parts[0]} {operator} {parts[1]})"
    return f"{operator}({', '.join(parts)})" if parts else operator


def random_condition(random, atom):
    """A formula about one state. `atom` gives a random atom."""
    operator = random.choice([None, None, None, "!", "and", "or"])
    if operator is None:
        return atom()
    return (operator, atom()) if operator == "!" else (operator, atom(), atom())


def random_formula(random, depth, atom, is_timed=True):
    """One that is not timed cannot tell how often a state repeats."""
    if depth == 0 and random.random() < 0.7:
        return atom()
    choices = ([*UNARY, *BINARY, "prj", "prj", "sample", "sample"] if depth
               else [*CONSTANTS, "len", "len"])
    operator = random.choice([choice for choice in choices if is_timed or choice not in TIMED])
    if depth == 0:
        return ("len", random.randint(0, 3)) if operator == "len" else (operator,)

    def operand():
        return random_formula(random, random.randint(max(0, depth - 2), depth - 1), atom, is_timed)

    if operator == "sample":
        return (operator, random_condition(random, atom), operand())
    count = 1 if operator in UNARY else 2 if operator in BINARY else random.randint(2, 4)
    return (operator, *(operand() for _ in range(count)))
