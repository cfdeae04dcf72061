"""Runs commands in turn and keeps each one's best time, the one that was least disturbed."""
import hashlib
import resource
import shlex
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from harness import Argument


@dataclass
class Job:
    """Commands that run one after the other, each in its folder."""
    commands: Sequence[tuple[Path, Sequence[Argument]]]
    stdin: Path = Path("/dev/null")


@dataclass
class Cost:
    cpu: float  # user and system seconds, of all processes
    wall: float
    output: str  # a digest


def job(folder: Path, *command: Argument, stdin: Path = Job.stdin) -> Job:
    return Job([(folder, command)], stdin)


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cost(work: Job) -> Cost:
    with tempfile.TemporaryFile() as out, work.stdin.open("rb") as stdin:
        cpu, wall = cpu_of_children(), time.monotonic()
        for folder, command in work.commands:
            done = subprocess.run(command, cwd=folder, stdin=stdin, stdout=out,
                                  stderr=subprocess.PIPE)
            assert done.returncode == 0, (f"{shlex.join(map(str, command))}\n"
                                          + done.stderr.decode(errors="replace")[-2000:])
        cpu, wall = cpu_of_children() - cpu, time.monotonic() - wall
        out.seek(0)
        return Cost(cpu, wall, hashlib.sha256(out.read()).hexdigest())


def side_by_side(repeats: int, *jobs: Job) -> list[Cost]:
    rounds = [[cost(each) for each in jobs] for _ in range(repeats)]
    return [Cost(min(c.cpu for c in costs), min(c.wall for c in costs), costs[0].output)
            for costs in zip(*rounds)]


def peak_megabytes(work: Job) -> float:
    """The largest process of the job. GNU time asks, as a child of Python starts at its size."""
    with tempfile.NamedTemporaryFile("r") as peaks:
        cost(Job([(folder, ["time", "-f", "%M", "-a", "-o", peaks.name, *command])
                  for folder, command in work.commands]))
        return max(map(int, peaks)) / 1024
