"""Translated programs meet native code as their C does, optimised and with their states counted."""
from pathlib import Path

import pytest
from harness import c2m, compare_with_native

PROGRAMS = sorted((Path(__file__).parent / "native").glob("*.c"))


@pytest.mark.parametrize("source", PROGRAMS, ids=lambda path: path.stem)
def test_same_as_native(source, tmp_path):
    expected = compare_with_native([source], tmp_path)
    traced = c2m("run", "msvl", "--trace", "trace", cwd=tmp_path, status=expected.returncode)
    assert traced.stdout == expected.stdout
