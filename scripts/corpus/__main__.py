"""Judges the built c2m on outside and generated programs, and prints a table.

The folder of each case that goes wrong stays under BUILD/corpus, with the commands that ran in it.
The status is 1 if there is such a case.
"""
import argparse
import dataclasses
import functools
import json
import multiprocessing
import os
import shutil
import sys
import tempfile
import time
from collections import Counter, defaultdict
from fnmatch import fnmatch

from harness import BUILD, C2M, PLUGIN

from .suites import SUITES, Case
from .trial import FAULTS, Outcome, Verdict

WORK = BUILD / "corpus"
RECORD = WORK / "results.jsonl"  # a line for each case that was run; the last one counts
LEAST_SAME = 1500 / 1592  # of the execute tests


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="check-corpus", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE[/GLOB]",
        help=f"{', '.join(SUITES)} (default: all), or some of its cases, as in 'execute/pr2*'")
    add("-O", dest="level", choices=["0", "2"], help="only the cases at this level")
    add("-m32", dest="machine", action="store_const", const="-m32", default="",
        help="compile for i386, and run with C2M_EMULATOR if that is set")
    add("--range", type=parse_range, metavar="A:B", help="only each suite's Ath to Bth name")
    add("--sample", type=int, metavar="N", help="only N evenly spread cases of each suite")
    add("--failed", action="store_true", help="only the cases that last went wrong")
    add("--rejected", action="store_true", help="only the cases that were last rejected")
    add("--resume", action="store_true", help="only the cases that have not been run")
    add("--summary", action="store_true", help="run nothing, and show the last outcomes")
    add("--optimise", action="store_true", help="build all MSVL optimised, not one program in ten")
    add("--keep", action="store_true", help="keep the folder of every case")
    add("--max-faults", type=int, metavar="N", help="stop once N cases have gone wrong")
    add("-v", dest="verbose", action="store_true", help="list rejected and skipped cases too")
    add("-j", dest="jobs", type=int, default=len(os.sched_getaffinity(0)), metavar="JOBS")
    arguments = parser.parse_intermixed_args()
    for pattern in arguments.suites:
        if pattern.partition("/")[0] not in SUITES:
            parser.error(f"no suite is called {pattern}")
        if not matching(pattern):
            parser.error(f"no case matches {pattern}")
    return arguments


def parse_range(text: str) -> slice:
    first, last = text.split(":")
    return slice(max(int(first or 1) - 1, 0), int(last) if last else None)


def matching(pattern: str) -> list[Case]:
    suite, _, glob = pattern.partition("/")
    return [case for case in SUITES[suite].cases(suite)
            if fnmatch(case.name, glob or "*") or fnmatch(case.name + case.level, glob)]


def recorded() -> dict[str, Verdict]:
    lines = RECORD.read_text().splitlines() if RECORD.exists() else []
    return {case: (Outcome(outcome), why) for case, outcome, why in map(json.loads, lines)}


def is_fault(case: Case, outcome: Outcome) -> bool:
    return outcome in FAULTS or (outcome == Outcome.REJECTED and not SUITES[case.suite].may_reject)


def select(pattern: str, arguments: argparse.Namespace, last: dict[str, Verdict]) -> list[Case]:
    def wanted(case: Case) -> bool:
        if str(case) not in last:
            return bool(arguments.resume)
        outcome = last[str(case)][0]
        return bool(arguments.failed and is_fault(case, outcome)
                    or arguments.rejected and outcome == Outcome.REJECTED)

    cases = matching(pattern)
    if arguments.machine:  # a case without a level is a script, which chooses its own flags
        cases = [dataclasses.replace(case, machine=arguments.machine)
                 for case in cases if case.level]
    if arguments.range:
        names = set(list(dict.fromkeys(case.name for case in cases))[arguments.range])
        cases = [case for case in cases if case.name in names]
    if arguments.level:
        cases = [case for case in cases if case.level == f"-O{arguments.level}"]
    if arguments.failed or arguments.rejected or arguments.resume:
        cases = list(filter(wanted, cases))
    if arguments.sample and arguments.sample < len(cases):
        # Neighbours differ in level, so the sample takes each level in turn.
        pairs = len(cases) // 2
        cases = [cases[n * pairs // arguments.sample * 2 + n % 2] for n in range(arguments.sample)]
    return cases


def judge(case: Case, optimise: bool, keep: bool) -> tuple[Case, Verdict]:
    work = WORK / str(case)
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(parents=True)
    verdict = SUITES[case.suite].judge(case, work, optimise)
    if not keep and not is_fault(case, verdict[0]):
        shutil.rmtree(work)
    return case, verdict


def show(case: Case, verdict: Verdict, verbose: bool) -> None:
    outcome, why = verdict
    if is_fault(case, outcome) or (verbose and outcome != Outcome.SAME):
        print(f"{outcome.value:8} {case}: {why[:200]}", flush=True)


def run_all(cases: list[Case], arguments: argparse.Namespace) -> dict[Case, Verdict]:
    verdicts: dict[Case, Verdict] = {}
    faults, start, shown = 0, time.monotonic(), time.monotonic()
    terminal = sys.stderr.isatty()
    erase = "\r\033[K" if terminal else ""
    WORK.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=WORK) as cache, RECORD.open("a", buffering=1) as record:
        os.environ.update(XDG_CACHE_HOME=cache, LC_ALL="C")
        task = functools.partial(judge, optimise=arguments.optimise, keep=arguments.keep)
        with multiprocessing.Pool(arguments.jobs) as pool:
            try:
                for case, verdict in pool.imap_unordered(task, cases):
                    verdicts[case] = verdict
                    faults += is_fault(case, verdict[0])
                    print(json.dumps([str(case), *verdict]), file=record)
                    print(erase, end="", file=sys.stderr, flush=True)
                    show(case, verdict, arguments.verbose)
                    if terminal or time.monotonic() - shown > 30:
                        shown = time.monotonic()
                        print(f"[{len(verdicts)}/{len(cases)}] {faults} gone wrong, "
                              f"{shown - start:.0f} s, {case}",
                              end="" if terminal else "\n", file=sys.stderr, flush=True)
                    if faults == arguments.max_faults:
                        break
            finally:
                print(erase, end="", file=sys.stderr, flush=True)
    return verdicts


def print_table(verdicts: dict[Case, Verdict]) -> bool:
    """Returns whether every suite met its bar."""
    rows: dict[tuple[str, str], Counter[Outcome]] = defaultdict(Counter)
    for case, (outcome, _) in verdicts.items():
        rows[case.suite, case.level][outcome] += 1
    passed = not any(is_fault(case, outcome) for case, (outcome, _) in verdicts.items())
    print(f"\n{'suite':14}{'cases':>6}" + "".join(f"{outcome.value:>10}" for outcome in Outcome))
    for suite, level in sorted(rows, key=lambda row: (list(SUITES).index(row[0]), row[1])):
        counts = rows[suite, level]
        note = ""
        if suite == "execute" and counts.total() == len(matching(f"execute/*{level}")):
            if counts[Outcome.SAME] < LEAST_SAME * counts.total():
                passed, note = False, "  too few are the same"
        print(f"{suite:10}{level:4}{counts.total():6}"
              + "".join(f"{counts[outcome]:10}" for outcome in Outcome) + note)
    return passed


def main() -> int:
    arguments = parse_arguments()
    last = recorded()
    cases = list(dict.fromkeys(case for pattern in arguments.suites or SUITES
                               for case in select(pattern, arguments, last)))
    if arguments.summary:
        verdicts = {case: last[str(case)] for case in cases if str(case) in last}
        for case, verdict in verdicts.items():
            show(case, verdict, arguments.verbose)
    elif PLUGIN.exists() and C2M.exists():
        verdicts = run_all(cases, arguments)
    else:
        print(f"check-corpus: nothing is built in {BUILD}: run make", file=sys.stderr)
        return 2
    if print_table(verdicts):
        return 0
    print(f"\nThe cases that went wrong are in {WORK}.")
    return 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("check-corpus: interrupted; --resume goes on from here")
