"""One small project, built by each real build system with nothing but the flags added."""
import re
import shlex
import shutil
from pathlib import Path

import pytest
from harness import BUILD, CC, CXX, c2m, plugin_flags, run

PRINTED = "3 14 rdtsc\n"  # the last word shows what the probes answered


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(Path(__file__).parent / "project", tmp_path / "project")


def flags(out):
    return shlex.join(plugin_flags(out, "werror"))


def through(variable, out):
    """The environment that gives the flags through CC or CFLAGS, and likewise to C++."""
    if variable == "CC":
        return {"CC": f"{CC} {flags(out)}", "CXX": f"{CXX} {flags(out)}"}
    return {"CC": CC, "CXX": CXX, "CFLAGS": flags(out), "CXXFLAGS": flags(out)}


def check(build, searched, variants=1):
    """The native programs work, the units are those of the project alone, and they run."""
    assert run(build / "program").stdout == PRINTED
    run(build / "mixed", status=6)
    sources = [re.search(r'^//@ source "(.*)"', unit.read_text(), re.M)[1]
               for unit in searched.rglob("*.m")]
    assert sorted(Path(source).name for source in sources) == ["main.c"] + ["util.c"] * 2 * variants
    assert c2m("run", searched).stdout == PRINTED


@pytest.mark.parametrize("variable", ["CC", "CFLAGS"])
def test_recursive_make(project, tmp_path, variable):
    run("make", "-j3", "-f", "plain.mk", cwd=project, env=through(variable, tmp_path / "msvl"))
    check(project, tmp_path / "msvl")


def test_relative_out_is_found_from_the_top_folder(project):
    run("make", "-j3", "-f", "plain.mk", cwd=project, env=through("CFLAGS", "msvl"))
    assert (project / "left/msvl/util.m").exists()
    check(project, project)


def test_autotools_with_libtool(project, tmp_path):
    """scripts/check-binutils has the other case: out of tree, with the flags in CC."""
    out = tmp_path / "msvl"
    run("autoreconf", "--install", cwd=project)
    run("./configure", cwd=project, env=through("CFLAGS", out))
    assert not out.exists()
    run("make", "-j3", cwd=project)
    check(project, out, variants=2)


@pytest.mark.parametrize("generator, variable, folder", [
    ("Unix Makefiles", "CFLAGS", "."),
    ("Ninja", "CC", "../build"),
])
def test_cmake(project, tmp_path, generator, variable, folder):
    out = tmp_path / "msvl"
    run("cmake", "-G", generator, "-S", project, "-B", project / folder, env=through(variable, out))
    assert not out.exists()
    run("cmake", "--build", project / folder, "-j3")
    check(project / folder, out)


def test_cmake_module(project, tmp_path):
    build = tmp_path / "a build"
    run("cmake", "-G", "Ninja", "-S", project, "-B", build, "-DUSE_MODULE=ON", f"-Dc2m_DIR={BUILD}",
        env={"CC": CC, "CXX": CXX})
    run("ninja", cwd=build)
    check(build, build / "msvl")
    assert PRINTED in run("ninja", "run-msvl", cwd=build).stdout


@pytest.mark.parametrize("variable", ["CC", "CFLAGS"])
def test_meson(project, tmp_path, variable):
    build, out = tmp_path / "build", tmp_path / "msvl"
    run("meson", "setup", build, project, env=through(variable, out))
    assert not out.exists()
    run("ninja", cwd=build)
    check(build, out)
