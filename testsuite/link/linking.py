"""Builds small C programs of several files, natively and as MSVL."""
from pathlib import Path
from typing import Mapping, Sequence

from harness import CC, Result, c2m, gcc, mc_lint, run, write


def compile_all(work: Path, sources: Mapping[str, str], *flags: str,
                plugin: Sequence[str] = ()) -> list[Path]:
    """Compiles each source to an object beside it, and to a unit in work/out."""
    for name, text in sources.items():
        write(work / name, text)
    objects = {name: (work / name).with_suffix(".o") for name in sources if name.endswith(".c")}
    for name, output in objects.items():
        gcc("-w", *flags, "-c", name, "-o", output, out=work / "out", plugin=plugin, cwd=work)
    return list(objects.values())


def link(work: Path, *inputs: str, status: int = 0) -> Result:
    return c2m("link", *(inputs or ["out"]), cwd=work, status=status)


def run_msvl(work: Path, *inputs: str, status: int = 0) -> Result:
    return c2m("run", "-O0", *(inputs or ["out"]), cwd=work, status=status)


def same_as_native(work: Path, sources: Mapping[str, str], *flags: str) -> str:
    """Asserts that the linked program behaves as the native one does, and returns its text."""
    run(CC, *compile_all(work, sources, *flags), "-o", work / "native")
    native = run(work / "native", status=None)
    assert native.stdout
    link(work, "out", "-o", "program.m")
    assert mc_lint(work / "program.m") is None
    assert run_msvl(work, "program.m", status=native.returncode).stdout == native.stdout
    return (work / "program.m").read_text()
