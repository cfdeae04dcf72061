"""What tests, corpus runs and benchmarks share: the built tools, and ways to judge their output.

The environment variables BUILD and CC mean what they mean to make.
"""
import functools
import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any, Iterable, Mapping, Sequence

Argument = str | Path
Result = subprocess.CompletedProcess[str]

TESTSUITE = Path(__file__).resolve().parent
ROOT = TESTSUITE.parent
BUILD = ROOT / os.environ.get("BUILD", "build")
PLUGIN = BUILD / "c2m.so"
C2M = BUILD / "c2m"
CC = os.environ.get("CC", "gcc")
CXX = os.environ.get("CXX", CC.replace("gcc", "g++"))

WIDE_IN_MSVL = re.compile(r"\b(?:long double|__int128)\b")
WIDE_IN_C = re.compile(r"""long\s+(?:_*[Cc]omplex_*\s+)?double | double\s+long | int128 | _Float64x
                         | __float80 | mode_*\s*\(\s*_*(?:TI|XF|XC) | __builtin_\w+l\b
                         | (?:\d\.\d*|\.\d+|\d[eEpP][-+]?\d+)[ij]?[lL]""", re.X)


def run(*command: Argument, status: int | None = 0, cwd: Path | None = None, stdin: str = "",
        env: Mapping[str, str] | None = None, timeout: float = 300) -> Result:
    """Runs a command, which must end with `status` unless that is None.

    `env` adds to the environment. Output is text that keeps every byte, CR included.
    """
    words = [str(word) for word in command]
    done = subprocess.run(words, input=stdin.encode(errors="surrogateescape"), cwd=cwd,
                          env={**os.environ, **(env or {})}, capture_output=True, timeout=timeout)
    out, err = (data.decode(errors="surrogateescape") for data in (done.stdout, done.stderr))
    assert status in (None, done.returncode), (
        f"{shlex.join(words)}\nended with {done.returncode}, not {status}\n{err}{out[-2000:]}")
    return subprocess.CompletedProcess(words, done.returncode, out, err)


def c2m(*arguments: Argument, **options: Any) -> Result:
    return run(C2M, *arguments, **options)


def plugin_flags(out: Argument, *arguments: str) -> list[str]:
    """GCC's flags that load the plugin. An argument is `strict`, `dialect=paper` and so on."""
    return [f"-fplugin={PLUGIN}", *(f"-fplugin-arg-c2m-{a}" for a in (f"out={out}", *arguments))]


def gcc(*flags: Argument, out: Argument, plugin: Iterable[str] = (), **options: Any) -> Result:
    """Runs GCC with the plugin, which gets the arguments `plugin` and writes to `out`."""
    return run(CC, *plugin_flags(out, *plugin), *flags, **options)


def write(path: Path, text: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(errors="surrogateescape"))
    return path


def translate(source: Path, work: Path, *flags: str, plugin: Iterable[str] = ()) -> Path:
    """Translates a C file with no rejection, and returns its unit, which is in work/msvl."""
    gcc(*flags, "-c", source, out=work / "msvl", plugin=("werror", *plugin), cwd=work)
    return work / "msvl" / f"{source.stem}.m"


def own_flags(source: Path) -> list[str]:
    """The flags that a C file asks for on its first line, as in `/* flags: -std=gnu89 */`."""
    with source.open(encoding="latin-1") as lines:
        found = re.search(r"\bflags:(.*?)(?:\*/|$)", lines.readline())
    return shlex.split(found[1]) if found else []


@functools.cache
def mc_lint_tool() -> dict[str, Any]:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 200_000))
    return runpy.run_path(str(TESTSUITE / "tools" / "mc-lint"))


def uses_wide_types(source: Path, flags: Sequence[str]) -> bool:
    """Whether `long double` or `__int128` occurs in a C program, outside system headers."""
    text = run(CC, *flags, "-E", "-w", "-ftrack-macro-expansion=0", source).stdout
    pieces = re.split(r'^# \d+ ".*"(.*)$', text, flags=re.M)
    return any("3" not in marks and WIDE_IN_C.search(piece)
               for marks, piece in zip(pieces[1::2], pieces[2::2]))


def mc_lint(msvl: Path, source: Path | None = None, flags: Sequence[str] = ()) -> str | None:
    """mc-lint's complaint about a file, or None.

    `long double` and `__int128` pass if the C `source` is given, and uses them itself.
    """
    tool = mc_lint_tool()
    text = msvl.read_text(encoding="latin-1")
    if source and WIDE_IN_MSVL.search(text) and uses_wide_types(source, flags):
        text = WIDE_IN_MSVL.sub("long", text)
    try:
        parser = tool["Parser"](text)
        parser.statements()
        parser.need("end")
    except tool["Refusal"] as refusal:
        return f"{msvl}:{refusal.args[0]}: {refusal.args[1]}"
    return None


def compare_with_native(sources: Sequence[Path], work: Path, *flags: str,
                        plugin: Sequence[str] = (), build: Sequence[str] = (),
                        arguments: Sequence[str] = (), stdin: str = "") -> Result:
    """Asserts that a C program and its MSVL give the same output and status, and returns them.

    One compile gives both, as the plugin leaves objects alone. `build` goes to `c2m build`.
    """
    libraries = [flag for flag in flags if flag.startswith(("-l", "-L"))]
    out = work / "msvl"
    gcc(*sources, *flags, "-lm", "-o", work / "native", out=out, plugin=("werror", *plugin),
        cwd=work)
    if "dialect=paper" not in plugin:
        for source in sources:
            for unit in out.glob(f"{source.stem}.*m"):
                assert mc_lint(unit, source, flags) is None
    c2m("build", out, *libraries, *build, "-o", work / "translated")
    native, translated = (run(work / name, *arguments, status=None, cwd=work, stdin=stdin)
                          for name in ("native", "translated"))
    assert translated.stdout == native.stdout, translated.stderr
    assert translated.returncode == native.returncode, translated.stderr
    return translated
