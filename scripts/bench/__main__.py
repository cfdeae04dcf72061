"""Measures c2m side by side with GCC, native programs and Frama-C, and prints the ratios.

The status is 1 if a ratio misses its bar, or cannot be measured.
"""
import argparse
import os
import sys
from pathlib import Path

from harness import BUILD

from .projects import Binutils, Zlib
from .rows import ROWS
from .table import Bench, Figure, Row

WORK = BUILD / "bench"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmark", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW[/INPUT]",
                        help=f"{', '.join(ROWS)} (default: all), or one input, as in run/minigzip")
    parser.add_argument("--repeats", type=int, default=3, metavar="N",
                        help="rounds, of which the best counts (default: 3)")
    parser.add_argument("--binutils", type=Path, default=WORK / "binutils", metavar="FOLDER",
                        help="a work folder of scripts/check-binutils; it is built if missing")
    arguments = parser.parse_intermixed_args()
    for name in arguments.rows:
        if name.partition("/")[0] not in ROWS:
            parser.error(f"no row is called {name}")
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    return arguments


def show(row: Row, figure: Figure) -> bool:
    """Returns whether the figure meets the row's bar."""
    ratio = figure.measured / figure.base
    meets = not figure.is_judged or 0 < ratio <= row.must
    verdict = "MISSED" if not meets else "goal" if ratio <= row.goal else "met"
    sides = " / ".join(f"{side:.0f}" if side >= 1000 else f"{side:#.3g}".rstrip(".")
                       for side in (figure.measured, figure.base))
    print(f"  {figure.input:28}{ratio:7.2f}  {verdict * figure.is_judged:8}{sides} {figure.unit}",
          flush=True)
    return meets


def main() -> int:
    arguments = parse_arguments()
    WORK.mkdir(parents=True, exist_ok=True)
    os.environ.update(XDG_CACHE_HOME=str(WORK / "cache"), LC_ALL="C")
    os.environ.pop("MAKEFLAGS", None)
    zlib, binutils = Zlib(WORK), Binutils(arguments.binutils.resolve(), WORK)
    passed = True
    for selection in arguments.rows or ROWS:
        name, _, only = selection.partition("/")
        row = ROWS[name]
        print(row.title + f" (must reach {row.must}, goal {row.goal})" * bool(row.must), flush=True)
        try:
            results = [show(row, figure) for figure in
                       row.figures(Bench(WORK, arguments.repeats, only, zlib, binutils))]
            assert results, f"no input is called {only}"
            passed &= all(results)
        except (AssertionError, OSError) as error:
            print(f"  not measured: {error}", flush=True)
            passed = False
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
