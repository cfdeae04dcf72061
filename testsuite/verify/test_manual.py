"""The commands that the manual shows print what it says.

A `console` block holds commands, each after `$ `, and their output, in which a line `...` stands
for any lines, and an address for any address. With C2M_UPDATE_GOLDEN=1, output that differs is
written into the page.
"""
import os
import re
import shutil

import pytest

from harness import BUILD, ROOT, TESTSUITE, run, translate, write

ADDRESS = "0x[0-9a-f]{8,}"
BLOCK = re.compile(r"^```console\n(.*?)^```", re.M | re.S)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)


def outputs(commands, work):
    """What each command prints, when all run in one shell."""
    script = "".join(f"{command}\nlast=$?; printf '\\0'; (exit $last)\n" for command in commands)
    done = run("bash", "-c", f"exec 2>&1\n{script}", cwd=work, status=None,
               env={"PATH": f"{BUILD}:{os.environ['PATH']}"})
    return done.stdout.replace(str(work), "...").split("\0")[:-1]


def matches(shown, printed):
    lines = ("(?:.*\n)*" if line == "...\n" else re.escape(line) for line in shown.splitlines(True))
    return re.fullmatch(re.sub(ADDRESS, ADDRESS, "".join(lines)), printed)


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md", "docs/verify.md"])
def test_each_command_prints_what_is_shown(tmp_path, name):
    shutil.copytree(TESTSUITE / "examples", tmp_path / "testsuite/examples")
    page = (ROOT / name).read_text()
    steps = [step for block in BLOCK.finditer(page)
             for step in COMMAND.finditer(page, *block.span(1))]
    assert steps
    printed = outputs([step[1] for step in steps], tmp_path)
    wrong = [(step, text) for step, text in zip(steps, printed, strict=True)
             if not matches(step[2], text)]
    if wrong and os.environ.get("C2M_UPDATE_GOLDEN"):
        for step, text in reversed(wrong):
            page = page[:step.start(2)] + text + page[step.end(2):]
        write(ROOT / name, page)
    else:
        for step, text in wrong:
            assert text == step[2], step[1]


def test_the_translation_in_the_readme(tmp_path):
    lines = (ROOT / "README.md").read_text().split("```\n")[1].splitlines()
    column = lines[0].index("function")
    unit = translate(write(tmp_path / "gcd.c", "\n".join(x[:column] for x in lines)), tmp_path)
    assert re.sub(r" *//@.*", "", unit.read_text()).strip() == "\n".join(x[column:] for x in lines)
