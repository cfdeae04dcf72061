"""Takes one case of a corpus through c2m, and says how it went.

Limits are on processor time, so a busy machine changes no outcome.
"""
import hashlib
import json
import os
import re
import resource
import shlex
import signal
import subprocess
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Sequence

from harness import C2M, CC, Argument, mc_lint, plugin_flags

CACHE = Path(os.environ.get("C2M_CORPUS_CACHE", Path.home() / ".cache" / "c2m"))
COMPILE_SECONDS = 120
LARGEST_FILE = 1 << 30


class Outcome(str, Enum):
    SAME = "same"  # as native; for a file that is only compiled, translated and accepted
    REJECTED = "rejected"
    WRONG = "wrong"
    FAILED = "failed"  # to build, or to pass `c2m check`
    LINT = "mc-lint"  # right, but outside MC's syntax
    SKIPPED = "skipped"  # plain GCC does not compile it, or it does not end natively


FAULTS = (Outcome.WRONG, Outcome.FAILED, Outcome.LINT)
Verdict = tuple[Outcome, str]


@dataclass
class Ending:
    status: int
    output: str  # a digest
    errors: str

    def timed_out(self) -> bool:
        return self.status in (-signal.SIGXCPU, -signal.SIGKILL)

    def how(self) -> str:
        if self.timed_out():
            return "out of time"
        return f"status {self.status}" if self.status >= 0 else f"{signal.strsignal(-self.status)}"

    def first_error(self) -> str:
        lines = self.errors.splitlines()
        telling = [line for line in lines if re.search("error|internal|undefined ref", line)]
        return (telling + lines + [self.how()])[0]


def execute(work: Path, step: str, command: Sequence[Argument], seconds: int) -> Ending:
    """Runs a command in `work`, and leaves it and its output there for whoever debugs."""
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1))
        resource.setrlimit(resource.RLIMIT_FSIZE, (LARGEST_FILE, LARGEST_FILE))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    words = [str(word) for word in command]
    with open(work / "commands", "a") as log:
        print(shlex.join(words), file=log)
    with open(work / f"{step}.out", "w+b") as out, open(work / f"{step}.err", "w+b") as err:
        try:
            # The wall clock only catches a program that sleeps for ever.
            status = subprocess.run(words, cwd=work, stdin=subprocess.DEVNULL, stdout=out,
                                    stderr=err, preexec_fn=limit,
                                    timeout=600 + 20 * seconds).returncode
        except subprocess.TimeoutExpired:
            status = -signal.SIGKILL
        out.seek(0)
        err.seek(0)
        return Ending(status, hashlib.file_digest(out, "sha256").hexdigest(),
                      err.read(1 << 16).decode(errors="replace"))


def store(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_text(text)
    partial.replace(path)


def build_natively(source: Path, flags: Sequence[str], work: Path) -> bool:
    command: list[Argument] = [CC, *flags, source, "-lm", "-o", "native"]
    return execute(work, "gcc", command, COMPILE_SECONDS).status == 0


def starting(program: str, flags: Sequence[str]) -> list[str]:
    return [*(os.environ.get("C2M_EMULATOR", "").split() if "-m32" in flags else []), program]


def output_varies(source: Path, flags: Sequence[str], work: Path, seconds: int) -> bool:
    """Whether two native runs print different things, such as addresses. An emulator does not
    randomise those, so the second run has a longer name on its stack."""
    if not build_natively(source, flags, work):
        return False
    first, second = (execute(work, "native", starting(path, flags), seconds)
                     for path in ("./native", "./" * 32 + "native"))
    return first.output != second.output


def native(source: Path, flags: Sequence[str], work: Path, seconds: int) -> Ending | None:
    """How the native program ends, or None if it does not build or end. Cached on disk."""
    key = hashlib.sha256(repr((CC, list(flags), seconds)).encode() + source.read_bytes())
    cached = CACHE / "native" / f"{key.hexdigest()[:32]}.json"
    if not cached.exists():
        is_built = build_natively(source, flags, work)
        ending = execute(work, "native", starting("./native", flags), seconds) if is_built else None
        ended = ending and ending.status >= 0 and [ending.status, ending.output]
        store(cached, json.dumps(ended or None))
    known = json.loads(cached.read_text())
    return Ending(known[0], known[1], "") if known else None


def translate(source: Path, flags: Sequence[str], work: Path) -> Ending:
    return execute(work, "plugin", [CC, *plugin_flags("msvl"), *flags, "-S", source, "-o", "out.s"],
                   COMPILE_SECONDS)


def linted(verdict: Verdict, source: Path, flags: Sequence[str], work: Path) -> Verdict:
    for unit in work.glob("msvl/*.m"):
        if complaint := mc_lint(unit, source, flags):
            return Outcome.LINT, complaint.removeprefix(f"{work}/")
    return verdict


def rejection(work: Path) -> str | None:
    """The reason for the first rejection that the unit records."""
    for unit in work.glob("msvl/*.m"):
        if found := re.search(r'^//@ rejected .*"(.*)"$', unit.read_text("latin-1"), re.M):
            return found[1]
    return None


def compare(source: Path, flags: Sequence[str], work: Path, expected: Ending | None,
            build_flags: Sequence[str], seconds: int) -> Verdict:
    """Judges a whole program against its native ending."""
    if expected is None:
        return Outcome.SKIPPED, "does not build or end natively"
    translated = translate(source, flags, work)
    if translated.status != 0:
        return Outcome.FAILED, f"plugin: {translated.first_error()}"
    built = execute(work, "build", [C2M, "build", *build_flags, "msvl", "-o", "translated"],
                    COMPILE_SECONDS)
    if built.status != 0:
        reason = rejection(work)
        if built.status == 2 and reason and re.search("rejected|not Xd-C", built.first_error()):
            return linted((Outcome.REJECTED, reason), source, flags, work)
        return Outcome.FAILED, f"build: {built.first_error()}"
    ending = execute(work, "translated", starting("./translated", flags), seconds)
    if ending.status != expected.status:
        return Outcome.WRONG, f"{ending.how()}, natively {expected.how()}"
    if ending.output != expected.output and not output_varies(source, flags, work, seconds):
        return Outcome.WRONG, "the output differs"
    return linted((Outcome.SAME, ""), source, flags, work)


def accept(source: Path, flags: Sequence[str], work: Path) -> Verdict:
    """Judges a file that is only compiled."""
    translated = translate(source, flags, work)
    if translated.status != 0:
        if execute(work, "gcc", [CC, *flags, "-S", source, "-o", "out.s"], COMPILE_SECONDS).status:
            return Outcome.SKIPPED, "plain GCC does not compile it"
        return Outcome.FAILED, f"plugin: {translated.first_error()}"
    units = sorted(work.glob("msvl/*.m"))
    if not units:
        if "-fsyntax-only" in flags:
            return Outcome.SKIPPED, "only parsed"
        return Outcome.FAILED, "plugin: wrote no unit"
    checked = execute(work, "check", [C2M, "check", *units], COMPILE_SECONDS)
    if checked.status != 0:
        return Outcome.FAILED, f"check: {checked.first_error().removeprefix(f'{work}/')}"
    reason = rejection(work)
    return linted((Outcome.REJECTED, reason) if reason else (Outcome.SAME, ""), source, flags, work)
