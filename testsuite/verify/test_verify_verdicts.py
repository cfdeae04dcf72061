"""Each line `//? VERDICT [at LINE]: PROPERTY` of the programs in verdicts/, at -O0 and -O2."""
import re

import pytest

from harness import TESTSUITE, translate
from verifying import verify

SOURCES = sorted((TESTSUITE / "verify/verdicts").glob("*.c"))


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.stem)
def test_verdict_and_line(tmp_path, source):
    cases = re.findall(r"^//\? (\w+)(?: at (\d+))?: (.*)", source.read_text(), flags=re.M)
    assert cases
    for level in ("-O0", "-O2"):
        unit = translate(source, tmp_path, level, "-w")
        for verdict, line, formula in cases:
            report = verify(unit, formula, "-O0")
            assert report["verdict"] == verdict, f"{level}: {formula}"
            assert not line or report["step"]["line"] == int(line), f"{level}: {formula}"
