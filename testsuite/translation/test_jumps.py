"""Generated control flow takes the same path as MSVL. `make check-corpus` tries more seeds."""
import pytest

from harness import compare_with_native, write
from tools import jumps


@pytest.mark.parametrize("seed", range(1, 13))
def test_same_as_native(seed, tmp_path):
    source = write(tmp_path / "jumps.c", jumps.program(seed))
    result = compare_with_native([source], tmp_path, "-O2" if seed % 2 else "-O0", build=["-O0"])
    assert len(set(result.stdout.split())) == 60
