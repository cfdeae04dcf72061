"""The rows on `c2m explore`, against SPIN on one generated machine."""
import functools
import json
import re
from dataclasses import dataclass
from pathlib import Path
from random import Random

from harness import C2M, CC, c2m, gcc, run, write

from .measure import Job, job, peak_megabytes, side_by_side
from .table import Bench, Figure, Figures, Row

VARIABLES = "abcde"
INPUTS = 6


def rules(sizes: list[int]) -> list[str]:
    """For each input, a statement in C and Promela. The first five let it reach every state."""
    random = Random(1)
    texts = []
    for number in range(INPUTS):
        target = number % len(VARIABLES)
        one, other = random.sample(VARIABLES.replace(VARIABLES[target], ""), 2)
        step = f"(({one} + {other}) % 2) * 2 + 1" if number < len(VARIABLES) else f"{one} * {other}"
        texts.append(f"{VARIABLES[target]} = ({VARIABLES[target]} + {step}) % {sizes[target]}")
    return texts


@dataclass
class Machine:
    work: Path
    states: int
    explore: list[str]

    def exploring(self, jobs: int = 1) -> Job:
        return job(self.work, C2M, *self.explore, "-j", str(jobs))


INVARIANT = "a + b + c + d + e < 250"


@functools.cache
def machine(work: Path, first_size: int) -> Machine:
    """It has first_size * 65536 states."""
    name, sizes = f"machine-{first_size}", [first_size, 16, 16, 16, 16]
    cases = "".join(f"case {i}: {rule}; break;\n" for i, rule in enumerate(rules(sizes)))
    source = (f"int input(void);\nunsigned char {', '.join(VARIABLES)};\n"
              f"int main(void) {{ for (;;) switch (input()) {{\n{cases}}} }}\n")
    gcc("-O2", "-c", write(work / f"{name}.c", source), out=name, cwd=work)
    steps = "".join(f":: d_step {{ {rule}; assert({INVARIANT}) }}\n" for rule in rules(sizes))
    write(work / f"{name}.pml",
          f"byte {', '.join(VARIABLES)};\nactive proctype machine() {{ do\n{steps}od }}\n")
    explore = ["explore", name, "--choose", f"input=0..{INPUTS - 1}", "-e", f"alw({INVARIANT})"]
    states = json.loads(c2m(*explore, "--json", cwd=work, timeout=3600).stderr)["states"]
    return Machine(work, states, explore)


@functools.cache
def pan(work: Path) -> tuple[Job, int]:
    """Its table and its stack are no larger than the machine needs."""
    machine(work, 16)
    run("spin", "-a", "machine-16.pml", cwd=work)
    run(CC, "-w", "-O2", "-DSAFETY", "-DNOFAIR", "-o", "pan", "pan.c", cwd=work)
    command = ["./pan", "-w21", "-m1100000"]
    output = run(*command, cwd=work).stdout
    stored = re.search(r"(\d+) states, stored", output)
    assert stored and "errors: 0" in output and "too small" not in output, output
    return job(work, *command), int(stored[1])


def time_against_spin(bench: Bench) -> Figures:
    ours, (theirs, states) = machine(bench.work, 16), pan(bench.work)
    assert states > 1_000_000 and abs(ours.states - states) < 10, (ours.states, states)
    costs = side_by_side(bench.repeats, ours.exploring(), theirs)
    yield Figure(f"{states} states", costs[0].cpu, costs[1].cpu, "s")


def memory_against_spin(bench: Bench) -> Figures:
    ours, (theirs, states) = machine(bench.work, 16), pan(bench.work)
    yield Figure(f"{states} states", peak_megabytes(ours.exploring()) * 2**20 / ours.states,
                 peak_megabytes(theirs) * 2**20 / states, "B")


def scaling(bench: Bench) -> Figures:
    machines = machine(bench.work, 160), machine(bench.work, 16)
    costs = side_by_side(bench.repeats, *(each.exploring() for each in machines))
    large, small = (cost.cpu / each.states * 1e9 for cost, each in zip(costs, machines))
    yield Figure(f"{machines[0].states} states", large, small, "ns")


def two_cores(bench: Bench) -> Figures:
    large = machine(bench.work, 160)
    two, one = side_by_side(bench.repeats, large.exploring(2), large.exploring(1))
    yield Figure(f"{large.states} states", two.wall, one.wall, "s")


ROWS = {
    "explore": Row("c2m explore / SPIN's pan at -O2, processor time", 2, 0.5, time_against_spin),
    "explore-memory": Row("The same, memory for each state", 2, 1, memory_against_spin),
    "explore-scale": Row("Time for each state, at 10 times the states / at 1", 1.3, 1.1, scaling),
    "explore-cores": Row("Elapsed time of c2m explore -j 2 / -j 1", 0.7, 0.55, two_cores),
}
