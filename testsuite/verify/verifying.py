"""Runs `c2m verify` for the tests of this folder."""
import json

from harness import c2m, translate, write

STATUS = {"holds": 0, "violated": 1, "inconclusive": 3}


def verify(program, formula, *arguments, **options):
    """The JSON report, with the program's output added as `stdout`."""
    done = c2m("verify", program, "-e", formula, "--json", *arguments, status=None, **options)
    assert done.returncode in STATUS.values(), done.stderr
    report = json.loads(done.stderr.splitlines()[-1])
    statuses = {STATUS[each["verdict"]] for each in report["properties"]}
    assert done.returncode == (1 if 1 in statuses else max(statuses))
    return {**report, "stdout": done.stdout}


def refusal(program, formula):
    return c2m("verify", program, "-e", formula, status=2).stderr


def translated(work, *flags, **sources):
    """Translates each source as work/NAME.c, and returns the folder of the units."""
    for name, source in sources.items():
        translate(write(work / f"{name}.c", source), work, *flags)
    return work / "msvl"


def line_of(source, part):
    """The number of the one line that holds `part`."""
    (number,) = (i for i, line in enumerate(source.splitlines(), 1) if part in line)
    return number
