"""The corpora: which cases each has, and how one of them is judged."""
import functools
import subprocess
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from harness import CC, ROOT, TESTSUITE, run, write
from tools import jumps

from . import dejagnu, trial
from .trial import Outcome, Verdict

LEVELS = ("-O0", "-O2")
CSMITH_FLAGS = ["-w", "-I/usr/include/csmith"]
OPTIMISED_SHARE = 10  # one program in so many is built at c2m's default optimisation


@dataclass(frozen=True)
class Case:
    suite: str
    name: str
    level: str = ""
    machine: str = ""  # "-m32" for i386

    def __str__(self) -> str:
        return f"{self.suite}/{self.name}{self.level}{self.machine}"

    def flags(self, *others: str) -> list[str]:
        return [*others, self.machine] if self.machine else [*others]

    def build_flags(self, optimise: bool) -> list[str]:
        return [] if optimise or zlib.crc32(str(self).encode()) % OPTIMISED_SHARE == 0 else ["-O0"]


@functools.cache
def unpacked(name: str) -> Path:
    """The folder of a Debian package's sources."""
    done = subprocess.run([ROOT / "scripts" / "unpack", name], stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        raise SystemExit(done.returncode)
    return Path(done.stdout.strip())


def torture_cases(suite: str) -> list[Case]:
    tests = sorted(unpacked("torture").glob(f"{suite}/*.c"))
    return [Case(suite, test.stem, level) for test in tests for level in LEVELS]


@functools.cache
def old_style_flags() -> list[str]:
    """From GCC 14 on, implicit declarations and the like are errors."""
    return ["-fpermissive"] if int(run(CC, "-dumpversion").stdout.split(".")[0]) >= 14 else []


def torture_test(case: Case) -> tuple[Path, list[str]]:
    source = unpacked("torture") / case.suite / f"{case.name}.c"
    # The level comes last, so that it is the one in the table whatever the test asks for.
    return source, case.flags("-w", *old_style_flags(), *dejagnu.options(source, case.machine),
                              case.level)


def judge_execute(case: Case, work: Path, optimise: bool) -> Verdict:
    source, flags = torture_test(case)
    expected = trial.native(source, flags, work, seconds=10)
    return trial.compare(source, flags, work, expected, case.build_flags(optimise), seconds=20)


def judge_compile(case: Case, work: Path, optimise: bool) -> Verdict:
    return trial.accept(*torture_test(case), work)


def seeds(count: int) -> Callable[[str], list[Case]]:
    return lambda suite: [Case(suite, str(n), LEVELS[n % 2]) for n in range(1, count + 1)]


def csmith_program(seed: str, work: Path) -> Path:
    source = trial.CACHE / "csmith" / f"{seed}.c"
    if not source.exists():
        trial.store(source, run("csmith", "--seed", seed, cwd=work, timeout=3600).stdout)
    return source


def judge_csmith(case: Case, work: Path, optimise: bool) -> Verdict:
    # These programs have no undefined behaviour, so the cheapest native build is the judge.
    source = csmith_program(case.name, work)
    expected = trial.native(source, case.flags(*CSMITH_FLAGS), work, seconds=1)
    return trial.compare(source, case.flags(*CSMITH_FLAGS, case.level), work, expected,
                         case.build_flags(optimise), seconds=20)


def judge_jumps(case: Case, work: Path, optimise: bool) -> Verdict:
    source = write(work / "jumps.c", jumps.program(int(case.name)))
    expected = trial.native(source, case.flags("-w"), work, seconds=5)
    if expected is None:
        return Outcome.FAILED, "the generator wrote a program that does not build or end"
    return trial.compare(source, case.flags("-w", case.level), work, expected,
                         case.build_flags(optimise), seconds=10)


def whole(suite: str) -> list[Case]:
    return [Case(suite, "all")]


def judge_script(case: Case, work: Path, optimise: bool) -> Verdict:
    """A real project has a script of its own, which takes a work folder."""
    script = ROOT / "scripts" / f"check-{case.suite}"
    ending = trial.execute(work, "script", [script, work / "work"], seconds=3600)
    if ending.status == 0:
        return Outcome.SAME, ""
    return Outcome.FAILED, (ending.errors.splitlines() or [ending.how()])[-1]


def judge_tests(keyword: str, size: str) -> Callable[[Case, Path, bool], Verdict]:
    """Runs some of the test suite's random tests of verdicts, at full size."""
    def judge(case: Case, work: Path, optimise: bool) -> Verdict:
        ending = trial.execute(work, "pytest", ["env", size, sys.executable, "-m", "pytest", "-q",
                                                TESTSUITE / "verify", "-k", keyword], seconds=3600)
        return (Outcome.WRONG, "see pytest.out") if ending.status else (Outcome.SAME, "")
    return judge


@dataclass(frozen=True)
class Suite:
    cases: Callable[[str], list[Case]]
    judge: Callable[[Case, Path, bool], Verdict]
    may_reject: bool = False


SUITES = {
    "execute": Suite(torture_cases, judge_execute, may_reject=True),
    "compile": Suite(torture_cases, judge_compile, may_reject=True),
    "csmith": Suite(seeds(2000), judge_csmith),
    "jumps": Suite(seeds(1000), judge_jumps),
    "zlib": Suite(whole, judge_script),
    "binutils": Suite(whole, judge_script),
    "openvswitch": Suite(whole, judge_script),
    "formulas": Suite(whole, judge_tests("random_formulas", "C2M_FORMULAS=5000")),
    "verdicts": Suite(whole, judge_tests("generated_programs", "C2M_PROGRAMS=2000")),
    "machines": Suite(whole, judge_tests("verdicts_are_spins", "C2M_MACHINES=1000")),
}
