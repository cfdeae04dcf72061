"""Large and deep programs are read, and those past the stated limits are refused."""
import pytest
from harness import C2M, c2m, run, write

NESTING = 250_000

SHAPES = {
    "parentheses": lambda n: "x:=" + "(" * n + "1" + ")" * n,
    "operators": lambda n: "x:=" + "1+" * n + "1",
    "prefixes": lambda n: "x:=" + "~" * n + "1",
    "blocks": lambda n: "while(x) {" * n + "skip" + "}" * n,
    "groups": lambda n: "(" * n + "skip" + ")" * n,
    "else-arms": lambda n: "if x=1 then {skip} else {" * n + "skip" + "}" * n,
    "alternatives": lambda n: "skip or skip || " * (n // 2) + "skip",
    "stars": lambda n: "int " + "*" * n + "p",
    "braces": lambda n: "int y<==" + "{" * n + "1" + "}" * n,
}


def check(tmp_path, text, status):
    return c2m("check", write(tmp_path / "t.m", text), status=status).stderr


@pytest.mark.parametrize("shape", SHAPES)
def test_nesting(tmp_path, shape):
    assert check(tmp_path, "int x; " + SHAPES[shape](NESTING - 10), 0) == ""
    stderr = check(tmp_path, "int x; " + SHAPES[shape](NESTING + 10), 2)
    assert stderr.count("error:") == 1 and f"limit of {NESTING} levels" in stderr


def test_few_addresses_lower_the_nesting_limit(tmp_path):
    text = write(tmp_path / "t.m", "int x; " + SHAPES["blocks"](NESTING - 10))
    result = run("prlimit", f"--as={2**30}", C2M, "check", text, status=2)
    assert f"limit of {NESTING // 4} levels" in result.stderr


def test_long_lists_have_no_limit(tmp_path):
    count = 1_000_000
    assert check(tmp_path, "int v[]<=={" + "1," * count + "1};" + "skip;" * count + "skip", 0) == ""


@pytest.mark.parametrize("text, limit", [
    ("int a[" + "1," * 1000 + "1]", "1000 dimensions"),
    ("int x;" + "local x:{" * 101 + "skip" + "}" * 101, "100 nested scopes"),
], ids=["dimensions", "scopes"])
def test_other_limits(tmp_path, text, limit):
    assert limit in check(tmp_path, text, 2)


def test_include_depth(tmp_path):
    for depth in range(202):
        write(tmp_path / f"{depth}.mh", f'include "{depth + 1}.mh"')
    stderr = check(tmp_path, 'include "0.mh"', 2)
    assert "limit of 200 levels" in stderr and len(stderr.splitlines()) < 10


def test_file_size(tmp_path):
    with open(tmp_path / "huge.m", "wb") as sparse:
        sparse.truncate(2**30 + 1)
    assert "limit of 1 GiB" in c2m("check", tmp_path / "huge.m", status=2).stderr
