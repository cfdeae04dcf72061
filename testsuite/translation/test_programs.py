"""Whole C programs give the same output and status as MSVL as they do natively."""
import pytest

from harness import TESTSUITE, compare_with_native, own_flags

XDC = sorted(TESTSUITE.glob("cases/xdc/*.c"))
PROGRAMS = XDC + sorted([*TESTSUITE.glob("cases/c/*.c"), *TESTSUITE.glob("programs/*.c")])


@pytest.mark.parametrize("dialect", ["mc", "paper"])
@pytest.mark.parametrize("level", [["-O0"], ["-O2", "-g"]], ids=["O0", "O2"])
@pytest.mark.parametrize("source", PROGRAMS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_same_as_native(source, level, dialect, tmp_path):
    plugin = [f"dialect={dialect}"] + ["strict"] * (source in XDC)
    # The back end is the same for both dialects, so only one pays for its optimisation.
    build = [] if dialect == "mc" else ["-O0"]
    compare_with_native([source], tmp_path, *level, *own_flags(source), plugin=plugin, build=build)
