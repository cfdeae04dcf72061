"""Verdicts on endless runs, for the operators that SPIN lacks, against their definitions.

A word is a list of letters with the index from which they repeat, or None if it is finite. A letter
is a number, whose bits are the atoms.
"""
import json
from random import Random

from harness import c2m, write
from verifying import translated

PROGRAM = """
#include <stdlib.h>
void tick(int letter) {}
int pick(void);
int main(int argc, char **argv)
{
    for (const char *at = argv[1];; at = at[1] ? at + 1 : argv[1] + atoi(argv[2]))
        tick(*at - '0' + pick());
}
"""


def future(word, start):
    """The positions from `start` on, each once."""
    letters, loop = word
    return list(range(start, len(letters))) + list(range(start if loop is None else loop, start))


def sampled(word, start, bit):
    letters, loop = word
    first = [x for x in letters[start:] if x >> bit & 1]
    repeated = [] if loop is None else [x for x in letters[loop:] if x >> bit & 1]
    return first + repeated, len(first) if repeated else None


def holds(formula, word, at):
    (kind, *parts), (letters, loop) = formula, word
    after = at + 1 if at + 1 < len(letters) else loop
    if kind == "atom":
        return bool(letters[at] >> parts[0] & 1)
    if kind == "len":
        return loop is None and len(letters) - 1 - at == parts[0]
    if kind == "sample":
        inner = sampled(word, at, parts[0])
        return not inner[0] or holds(parts[1], inner, 0)
    if kind in ("next", "w_next"):
        return kind == "w_next" if after is None else holds(parts[0], word, after)
    if kind == "!":
        return not holds(parts[0], word, at)
    if kind in ("alw", "som", "and", "or"):
        truths = ([holds(parts[0], word, later) for later in future(word, at)] if len(parts) == 1
                  else [holds(part, word, at) for part in parts])
        return all(truths) if kind in ("alw", "and") else any(truths)
    for later in future(word, at):
        if holds(parts[1], word, later) or not holds(parts[0], word, later):
            return holds(parts[1], word, later)
    return False


def random_formula(random, depth):
    if not depth:
        return random.choice([("len", random.randrange(3))] + [("atom", random.randrange(3))] * 4)
    kind = random.choice("! next w_next alw som and or until sample sample".split())
    operands = [random_formula(random, depth - 1) for _ in range(2)]
    return ((kind, random.randrange(3), operands[0]) if kind == "sample" else
            (kind, *operands[:2 if kind in ("and", "or", "until") else 1]))


def text_of(formula):
    kind, *parts = formula
    if kind == "atom":
        return f"(tick::arg1 >> {parts[0]} & 1)"
    if kind == "len":
        return f"len({parts[0]})"
    if kind == "sample":
        return f"sample({text_of(('atom', parts[0]))}, {text_of(parts[1])})"
    texts = [text_of(part) for part in parts]
    return f"({texts[0]} {kind} {texts[1]})" if len(parts) == 2 else f"{kind}({texts[0]})"


def test_next_len_and_sample_on_endless_runs(tmp_path):
    random = Random(1)
    formulas = [random_formula(random, random.randint(2, 4)) for _ in range(60)]
    program = translated(tmp_path, words=PROGRAM)
    properties = write(tmp_path / "all.pptl", "".join(
        f"property p{i}: sample(calls(tick), {text_of(each)});\n"
        for i, each in enumerate(formulas)))
    for _ in range(3):
        letters = [random.randrange(8) for _ in range(random.randint(2, 6))]
        loop = random.randrange(len(letters))
        done = c2m("explore", program, "-p", properties, "--choose", "pick=0", "--json", "--",
                   "".join(map(str, letters)), str(loop), status=1)
        for formula, verdict in zip(formulas, json.loads(done.stderr)["properties"], strict=True):
            expected = "holds" if holds(formula, (letters, loop), 0) else "violated"
            assert verdict["verdict"] == expected, (letters, loop, verdict["message"])
