"""Programs with the monitor inside, and whole test suites under a property."""
import json
import signal
import subprocess
from xml.etree import ElementTree

import pytest

from harness import BUILD, C2M, CC, TESTSUITE, c2m, plugin_flags, run, write
from verifying import line_of, translated

DOOR = """int is_open;
void door_open(void) { is_open = 1; }
void door_close(void) { is_open = 0; }
"""
USER = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
void door_open(void), door_close(void);
int main(int argc, char **argv)
{
    if (strcmp(argv[1], "idle") != 0)
        door_open();
    if (strcmp(argv[1], "twice") == 0)
        door_open(); /* twice */
    if (strcmp(argv[1], "hang") == 0)
        puts("ready"), fflush(stdout), pause();
    door_close();
    puts("done");
    return argc > 2 ? atoi(argv[2]) : 0;
}
"""
PROPERTY = "property shut: alw(calls(door_open) -> !is_open);\n"


@pytest.fixture(scope="module")
def monitored(tmp_path_factory):
    work = tmp_path_factory.mktemp("monitored")
    c2m("build", translated(work, door=DOOR, user=USER), "-e", PROPERTY, "-O0", "-o", work / "user")
    return work / "user"


def test_alone_a_violation_aborts_with_its_place(monitored):
    assert run(monitored, "once", "7", status=7).stderr == ""
    done = run(monitored, "twice", status=-signal.SIGABRT)
    assert f"user.c:{line_of(USER, '/* twice')}: error: the property 'shut'" in done.stderr
    assert done.stdout == ""


def test_each_run_leaves_one_result(monitored, tmp_path):
    folder = tmp_path / "new" / "results"
    environment = {"C2M_RESULTS": str(folder)}
    for words in (["once"], ["idle"], ["twice", "7", "<&>"], ["twice", "7"]):
        done = run(monitored, *words, env=environment, status=7 if words[1:] else 0)
        assert (done.stdout, done.stderr) == ("done\n", "")
    with subprocess.Popen([monitored, "hang"], env=environment, stdout=subprocess.PIPE) as hanging:
        hanging.stdout.readline()
        hanging.kill()
    assert len(list(folder.iterdir())) == 5

    text = c2m("results", folder, f"--json={tmp_path}/json", "--junit", tmp_path / "xml", status=1)
    assert "of 5 runs, 1 held, 2 broke it, 1 cut short, 1 never met its premise" in text.stderr
    (example,) = json.loads((tmp_path / "json").read_text())["properties"][0]["counterexamples"]
    assert (example["command"][1:], example["count"]) == (["twice", "7", "<&>"], 2)
    assert "twice 7 <&>" in ElementTree.parse(tmp_path / "xml").find(".//failure").text

    damaged = min(folder.iterdir())
    damaged.write_bytes(damaged.read_bytes()[:300])
    assert "is damaged" in c2m("results", folder, status=2).stderr
    assert "holds no result" in c2m("results", tmp_path, status=2).stderr


def test_a_stored_result_still_opens():
    report = json.loads(c2m("results", TESTSUITE / "verify/result-1", "--json", status=1).stderr)
    assert [(each["name"], each["verdict"]) for each in report["properties"]] == [
        ("shut", "violated"), ("heap", "holds")]
    assert report["step"]["stack"] == [{"file": "user.c", "line": 12, "function": "main"}]


def test_launch_runs_anything_else_as_it_is(tmp_path):
    script = write(tmp_path / "script", '#!/bin/sh\necho "$@"; exit 5\n')
    script.chmod(0o755)
    assert c2m("launch", "-e", "true", script, "-e", "--", status=5).stdout == "-e --\n"


def test_a_name_that_no_program_has_decides_nothing(tmp_path):
    run(CC, *plugin_flags(tmp_path / "msvl"), write(tmp_path / "a.c", "int main(void) {}"), "-o",
        tmp_path / "a")
    c2m("launch", "-e", "property f: alw(!calls(typo)); property v: alw(p->n < 5)", "-O0",
        "--units", tmp_path / "msvl", "--results", tmp_path / "results", tmp_path / "a")
    text = c2m("results", tmp_path / "results", status=3).stderr
    assert "no program has 'typo'" in text and "no program has 'p'" in text


PROJECT = {
    "door.c": DOOR,
    "good.c": "void door_open(void);\nint main(void) { door_open(); }\n",
    "bad.c": "void door_open(void);\nint main(void) { door_open();\ndoor_open(); }\n",
    "other.c": "int main(void) { return 0; }\n",
    "configure.ac": "AC_INIT([p], [1])\nAM_INIT_AUTOMAKE([foreign])\nAC_PROG_CC\n"
                    "AC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n",
    "Makefile.am": "check_PROGRAMS = good bad other\nTESTS = $(check_PROGRAMS)\n"
                   "good_SOURCES = good.c door.c\nbad_SOURCES = bad.c door.c\n",
    "CMakeLists.txt": """cmake_minimum_required(VERSION 3.19)\nproject(p C)\nenable_testing()
        add_library(door STATIC door.c)
        foreach(name good bad other)
          add_executable(${name} ${name}.c)
          target_link_libraries(${name} door)
          add_test(NAME ${name} COMMAND ${name})
        endforeach()""",
    "meson.build": """project('p', 'c')\ndoor = static_library('door', 'door.c')
        foreach name : ['good', 'bad', 'other']
          test(name, executable(name, name + '.c', link_with: door))
        endforeach""",
}


def automake(source, build, launcher):
    run("autoreconf", "-i", cwd=source)
    run(source / "configure", f"CC={BUILD}/c2m-gcc", cwd=build)
    run("make", "-j2", "check", f"LOG_COMPILER={launcher}", cwd=build)


def ctest(source, build, launcher):
    addition = write(build / "monitor.cmake", f"""find_package(c2m REQUIRED)
        cmake_language(DEFER CALL c2m_monitor_tests PROPERTY {build}/p.pptl)""")
    run("cmake", source, f"-DCMAKE_C_COMPILER={BUILD}/c2m-gcc", f"-Dc2m_DIR={BUILD}",
        f"-DCMAKE_PROJECT_INCLUDE={addition}", cwd=build)
    run("cmake", "--build", build)
    run("ctest", "-j2", cwd=build)


def meson(source, build, launcher):
    run("meson", "setup", build, source, env={"CC": f"{BUILD}/c2m-gcc"})
    run("meson", "test", "-C", build, "-t", "10", f"--wrapper={launcher}")


@pytest.mark.parametrize("system", [automake, ctest, meson])
def test_a_suite_goes_under_a_property_unchanged(tmp_path, system):
    for name, text in PROJECT.items():
        write(tmp_path / "source" / name, text)
    build = write(tmp_path / "build" / "p.pptl", PROPERTY).parent
    system(tmp_path / "source", build,
           f"{C2M} launch -p {build}/p.pptl --results {build}/c2m-results")
    report = json.loads(c2m("results", build / "c2m-results", "--json", status=1).stderr)
    assert report["runs"] == {"held": 1, "violated": 1, "cut_short": 0, "vacuous": 0,
                              "not_applicable": 1}
    assert report["command"][0].endswith("bad") and report["step"]["line"] == 3
