"""Each golden/NAME.c gives the unit in NAME.m and the diagnostics in NAME.err.

A file that is absent means that there must be no such output. `make golden` rewrites them.
"""
import os

import pytest

from harness import TESTSUITE, c2m, gcc, mc_lint, own_flags

GOLDEN = TESTSUITE / "golden"


def expect(path, text):
    if os.environ.get("C2M_UPDATE_GOLDEN"):
        path.unlink(missing_ok=True)
        if text:
            path.write_text(text)
    assert text == (path.read_text() if path.exists() else "")


@pytest.mark.parametrize("name", sorted(path.stem for path in GOLDEN.glob("*.c")))
def test_golden(name, tmp_path):
    source = GOLDEN / f"{name}.c"
    flags = own_flags(source)
    (tmp_path / source.name).write_bytes(source.read_bytes())
    result = gcc("-c", source.name, "-fdiagnostics-plain-output", f"-ffile-prefix-map={tmp_path}=.",
                 *flags, out="msvl", cwd=tmp_path, status=None)
    unit = tmp_path / "msvl" / f"{name}.m"
    expect(source.with_suffix(".err"), result.stderr)
    expect(source.with_suffix(".m"), unit.read_text() if unit.exists() else "")
    assert result.returncode == (1 if " error: " in result.stderr else 0)
    if unit.exists():
        c2m("check", unit)
        if "-fplugin-arg-c2m-dialect=paper" not in flags:
            assert mc_lint(unit, source, flags) is None
