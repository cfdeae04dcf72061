"""`make install`, `uninstall` and `deb`, all staged in temporary folders."""
import os
import re
import shlex
import shutil

import pytest
from harness import BUILD, CC, CXX, ROOT, c2m, run, write


def make(*arguments):
    # `-o all` leaves the build under test as it is.
    run("make", "-C", ROOT, "-o", "all", f"BUILD={BUILD}", f"CC={CC}", f"CXX={CXX}", *arguments)


def files(top):
    return sorted(str(path.relative_to(top)) for path in top.rglob("*") if not path.is_dir())


def translate_and_run(command, flags, work, env=None):
    write(work / "main.c", "int main(void) { return 7; }\n")
    run(CC, *flags, "-c", "main.c", cwd=work, env=env)
    run(command, "run", "msvl", cwd=work, status=7, env={"XDG_CACHE_HOME": str(work)})


def check_system_tree(root, prefix, work):
    """The two short ways to name the plugin work in a tree that is staged for `/`."""
    libraries = root / "usr/lib" / run(CC, "-print-multiarch").stdout.strip()
    plugins = f"{root}{run(CC, '-print-file-name=plugin').stdout.strip()}"
    command, out = root / prefix / "bin/c2m", "-fplugin-arg-c2m-out=msvl"
    translate_and_run(command, ["-fplugin=c2m.so", out], work / "by-dlopen",
                      env={"LD_LIBRARY_PATH": str(libraries)})
    translate_and_run(command, [f"-iplugindir={plugins}", "-fplugin=c2m", out], work / "by-gcc")


def test_prefix_can_be_moved(tmp_path):
    make("install", f"PREFIX={tmp_path}/a prefix")
    moved = (tmp_path / "a prefix").rename(tmp_path / "moved")
    flags = shlex.split(run(moved / "bin/c2m", "flags", tmp_path / "work/msvl").stdout)
    assert flags[0] == f"-fplugin={moved}/lib/c2m/c2m.so"
    translate_and_run(moved / "bin/c2m", flags, tmp_path / "work")
    run(moved / "bin/c2m-gcc", "main.c", "-o", "prog", cwd=tmp_path / "work",
        env={"C2M_OUT": "too"})
    for translated in "prog", "too":
        c2m("run", translated, cwd=tmp_path / "work", status=7)
    write(tmp_path / "CMakeLists.txt", "cmake_minimum_required(VERSION 3.18)\nproject(p NONE)\n"
          f'find_package(c2m {c2m("--version").stdout.split()[1]} EXACT REQUIRED)\n'
          'find_package(c2m 999 QUIET)\nif(c2m_FOUND)\nmessage(FATAL_ERROR "too old")\nendif()\n'
          'message("${C2M_PLUGIN}")\n')
    found = run("cmake", "-S", tmp_path, "-B", tmp_path / "b", f"-DCMAKE_PREFIX_PATH={moved}")
    assert found.stderr == f"{moved}/lib/c2m/c2m.so\n"
    make("uninstall", f"PREFIX={moved}")
    assert files(moved) == []


def test_private_prefix_writes_nothing_outside(tmp_path):
    make("install", "PREFIX=/opt/c2m", f"DESTDIR={tmp_path}")
    assert os.listdir(tmp_path) == ["opt"]


def test_default_install(tmp_path):
    root = tmp_path / "root"
    make("install", f"DESTDIR={root}")
    check_system_tree(root, "usr/local", tmp_path)
    make("uninstall", f"DESTDIR={root}")
    assert files(root) == []


def test_debian_package(tmp_path):
    make("deb", f"DEB_FOLDER={tmp_path}")
    [package] = tmp_path.glob("c2m_*.deb")
    assert run("dpkg-deb", "-f", package, "Version").stdout.strip() in c2m("--version").stdout
    assert "libjansson4" in run("dpkg-deb", "-f", package, "Depends").stdout
    run("dpkg-deb", "-x", package, tmp_path / "root")
    check_system_tree(tmp_path / "root", "usr", tmp_path)


def test_manual_names_every_option():
    manual = (ROOT / "docs/c2m.1").read_text().replace("\\-", "-")
    for command in "link", "check", "build", "run", "verify", "report", "flags":
        options = re.findall(r"(?<![\w-])--[a-z-]+", c2m(command, "--help").stdout)
        assert options and [option for option in options if option not in manual] == []


def test_another_compiler_rebuilds(tmp_path):
    if not (shutil.which("gcc-11") and shutil.which("gcc-12")):
        pytest.skip("needs gcc-11 and gcc-12")
    target = tmp_path / "obj/passes/support/fatal.c.o"
    for version, compiles in (11, True), (11, False), (12, True):
        done = run("make", "-C", ROOT, f"BUILD={tmp_path}", f"CC=gcc-{version}", target)
        assert ("fatal.c" in done.stdout.replace(str(target), "")) == compiles
        assert f") {version}." in run("readelf", "-p", ".comment", target).stdout
