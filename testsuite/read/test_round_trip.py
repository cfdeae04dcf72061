"""Printing what was read gives the same tree again, in both dialects."""
import pytest
from harness import BUILD, ROOT, TESTSUITE, gcc, own_flags, run

REREAD = BUILD / "reread"
WRITTEN = sorted([*TESTSUITE.glob("read/texts/*.m"), *TESTSUITE.glob("golden/*.m")])


@pytest.fixture(scope="module")
def reread():
    assert REREAD.exists(), f"run: make {REREAD.relative_to(ROOT)}"
    return lambda *paths: run(REREAD, *paths)


@pytest.mark.parametrize("path", WRITTEN, ids=lambda path: path.name)
def test_stored_file(reread, path):
    reread(path)


@pytest.mark.parametrize("dialect", ["mc", "paper"])
def test_translator_output(reread, tmp_path, dialect):
    sources = sorted(TESTSUITE.glob("cases/*/*.c"))
    for source in sources:
        gcc(*own_flags(source), "-w", "-S", source, out="msvl", plugin=[f"dialect={dialect}"],
            cwd=tmp_path)
    units = sorted(tmp_path.glob("msvl/*.m"))
    assert len(units) == len(sources)
    reread(*units)
