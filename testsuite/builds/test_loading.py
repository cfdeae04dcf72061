"""Loading the plugin: its arguments, its diagnostics, and compilers that it was not built for."""
import shutil

import pytest
from harness import CC, PLUGIN, gcc, plugin_flags, run, write

REJECTED = 'int fine(void) { return 1; }\nvoid tick(void)\n{\n    __builtin_apply_args();\n}\n'


@pytest.fixture(autouse=True)
def in_a_folder_with_sources(tmp_path, monkeypatch):
    write(tmp_path / "fine.c", "int main(void) { return 0; }\n")
    write(tmp_path / "rejected.c", REJECTED)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("argument, complaint", [
    ("strcit", "unknown argument '-fplugin-arg-c2m-strcit'"),
    ("out", "needs a value"),
    ("out=", "needs a value"),
    ("embed=no", "takes no value"),
    ("dialect=latin", "no dialect 'latin'"),
    ("dump=nothing", "no pass 'nothing'"),
])
def test_bad_argument(tmp_path, argument, complaint):
    assert complaint in gcc("-c", "fine.c", out="msvl", plugin=[argument], status=1).stderr
    assert not (tmp_path / "msvl").exists()


def test_help_lists_the_arguments_and_passes_that_work():
    text = gcc("-c", "fine.c", out="msvl", plugin=["help"]).stderr
    for argument in "out=DIR", "strict", "werror", "dialect=mc|paper", "embed", "dump=PASS":
        assert f"  {argument} " in text
    for name in text.split("The passes are: ")[1].rstrip(".\n").split(", "):
        assert "main" in gcc("-S", "fine.c", out="msvl", plugin=[f"dump={name}"]).stderr


def test_a_folder_may_have_equals_signs_in_its_name(tmp_path):
    gcc("-c", "fine.c", out="arch=x86=new", plugin=["strict", "dialect=mc"])
    assert (tmp_path / "arch=x86=new/fine.m").exists()


def test_without_out(tmp_path):
    run(CC, f"-fplugin={PLUGIN}", "-fplugin-arg-c2m-embed", "-c", "fine.c")
    assert not list(tmp_path.rglob("*.m"))
    run(CC, f"-fplugin={PLUGIN}", "-c", "fine.c")
    assert (tmp_path / "fine.m").exists()


def test_rejection_is_a_warning_that_werror_does_not_promote(tmp_path):
    text = gcc("-Werror", "-Wfatal-errors", "-c", "rejected.c", out="msvl").stderr
    assert "rejected.c:4:5: warning: not Xd-C: " in text and "'tick'" in text
    assert (tmp_path / "rejected.o").exists()
    assert "//@ rejected function tick(" in (tmp_path / "msvl/rejected.m").read_text()


def test_werror_makes_it_an_error(tmp_path):
    text = gcc("-c", "rejected.c", out="msvl", plugin=["werror"], status=1).stderr
    assert "rejected.c:4:5: error: not Xd-C: " in text
    assert not (tmp_path / "rejected.o").exists() and not (tmp_path / "msvl").exists()


def symbols(binary, which):
    lines = run("nm", "-D", which, binary).stdout.splitlines()
    return {tuple(line.split()[-2:]) for line in lines}


def test_nothing_is_needed_that_lto1_lacks():
    lto1 = run(CC, "-print-prog-name=lto1").stdout.strip()
    offered = {name for _, name in symbols(lto1, "--defined-only")}
    strong = {name for kind, name in symbols(PLUGIN, "--undefined-only") if kind == "U"}
    from_libraries = {name for name in strong if "@GLIBC" in name or name.startswith("__gmp")}
    assert from_libraries and not strong - from_libraries - offered


def test_only_the_entry_is_exported():
    names = {name for _, name in symbols(PLUGIN, "--defined-only") if not name.startswith("_Z")}
    assert names == {"plugin_init", "plugin_is_GPL_compatible"}


def test_another_version_of_gcc_says_so():
    own = run(CC, "-dumpversion").stdout.strip()
    other = "12" if own == "11" else "11"
    if not shutil.which(f"gcc-{other}"):
        pytest.skip(f"needs gcc-{other}")
    text = run(f"gcc-{other}", *plugin_flags("msvl"), "-c", "fine.c", status=1).stderr
    assert f"built for GCC {own}." in text and f"make CC=gcc-{other} CXX=g++-{other}" in text
