"""Generated C programs: shapes that grow, and a bytecode interpreter."""
import random
from typing import Callable, Iterable


def function(lines: Iterable[str]) -> str:
    return "int g(int);\nint f(int x, int y)\n{\n" + "\n".join(lines) + "\nreturn y;\n}\n"


def guarded_returns(size: int) -> str:
    return function(f"if (x == {n}) return y + {n};\ny = y * 3 + x;" for n in range(size))


def returns_in_a_loop(size: int) -> str:
    jumps = ["return y", "continue", "break"]
    return function(["while (g(y)) {", *(f"if (x == {n}) {{ if (y) {jumps[n % 3]}; y = {n}; }}"
                                         for n in range(size)), "}"])


def cases(size: int) -> str:
    endings = ["break;", "break;", "return y;", ""]
    return function(["switch (x) {", *(f"case {n}: y = y + {n}; {endings[n % 4]}"
                                       for n in range(size)), "}"])


def forward_gotos(size: int) -> str:
    """The ladder of error exits, in which every jump crosses all the later ones."""
    return function([*(f"if (g({n})) goto undo{n};" for n in range(size)),
                     *(f"undo{n}: y = y + {n};" for n in reversed(range(size)))])


def tangled_gotos(size: int) -> str:
    dice = random.Random(1)
    return function(f"L{n}: y = y + {n}; if (g(y)) goto L{dice.randrange(size)};"
                    for n in range(size))


def global_variables(size: int) -> str:
    return "".join(f"int v{n} = {n};\n" for n in range(size)) + function(
        f"y = y + v{n};" for n in range(size))


def initialisers(size: int) -> str:
    rows = "".join(f'{{ {n}, "row {n}", &table[{n // 2}] }},\n' for n in range(size))
    return f"struct row {{ int key; char *name; struct row *up; }} table[{size}] = {{\n{rows}}};\n"


def nesting(size: int) -> str:
    heads = ["if (x > {}) {{", "while (g({})) {{", "if (y == {}) break; else {{"]
    return function([*(heads[n % 3].format(n) + " y = y + x;" for n in range(size)),
                     *["y = y ^ x; }"] * size])


def state_machine(size: int) -> str:
    """One `else if` for each transition, as in the paper's programs."""
    return "int state, output;\n" + function(
        f"{'else ' * (n > 0)}if (state == {n // 4} && x == {n % 4} && y > {n % 7}) "
        f"{{ state = {n * 7 % size // 4}; output = {n}; return {n % 26}; }}" for n in range(size))


# Each shape with the smaller of its two sizes.
SHAPES: dict[str, tuple[Callable[[int], str], int]] = {
    "guarded returns": (guarded_returns, 2000),
    "jumps in a loop": (returns_in_a_loop, 2000),
    "cases": (cases, 2000),
    "forward gotos": (forward_gotos, 2000),
    "tangled gotos": (tangled_gotos, 2000),
    "globals": (global_variables, 2000),
    "initialisers": (initialisers, 2000),
    "nesting": (nesting, 200),
    "state machine": (state_machine, 500),
}

ARMS = 200
INTERPRETER = """\
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    enum { WHOLE, REAL } tag;
    union { unsigned long whole; double real; } as;
} Value;

static const unsigned char code[] = { %s };

static unsigned long run(Value *slots, long rounds)
{
    const unsigned char *pc = code;
    unsigned long sum = 1, operand = 0;
    Value *slot;
next:
    slot = &slots[pc[1]];
    pc += 2;
    switch (pc[-2]) {
%s
    default:
        if (--rounds == 0)
            return sum;
        pc = code;
        goto next;
    }
    sum ^= sum >> 29;
    goto next;
mix:
    sum = sum * 33 + operand;
store:
    slot->tag = WHOLE;
    slot->as.whole = sum;
    goto next;
convert:
    slot->as.whole = (unsigned long)slot->as.real;
    slot->tag = WHOLE;
    pc -= 2;
    goto next;
fail:
    fputs("bad tag\\n", stderr);
    exit(1);
}

int main(int argc, char **argv)
{
    static Value slots[16];
    printf("%%lu\\n", run(slots, atol(argv[1])));
    return 0;
}
"""
ARM_KINDS = [
    "if (slot->tag != WHOLE) goto convert; operand = slot->as.whole + {n}; goto mix;",
    "sum += {n}; goto store;",
    "if (slot->tag > REAL) goto fail; sum = sum << 7 | sum >> 57; sum -= {n}; break;",
    "slot->tag = REAL; slot->as.real = (long)(sum & 1023) * {n}.5; goto next;",
    "sum ^= {n};",
    "for (operand = 0; operand < 2; operand++) {{ if (slots[operand].tag > REAL) goto fail; "
    "sum += {n}; }} break;",
    "if (slot->tag == REAL) {{ sum += (long)slot->as.real; break; }} sum *= 2 * {n} + 1; break;",
    "slots[{n} % 16] = *slot; goto next;",
]


def interpreter() -> str:
    """A dispatch loop full of gotos, and a bytecode loop that uses each of its arms."""
    dice = random.Random(1)
    operations = dice.sample(range(ARMS), ARMS) + [ARMS]
    code = ", ".join(f"{operation}, {dice.randrange(16)}" for operation in operations)
    arms = "\n".join(f"    case {n}: " + ARM_KINDS[n % len(ARM_KINDS)].format(n=n)
                     for n in range(ARMS))
    return INTERPRETER % (code, arms)
