"""The commands `build` and `run`: the process, the cache, the trace and the errors."""
import json
import os
import shutil
import signal
import subprocess

import pytest
from harness import C2M, CC, c2m, run, write

MAIN = """function main(int argc, char **argv, int RValue) {
  printf("%s %d %s %c", argv[0], argc, argv[1], getchar()) and skip;
  RValue:=7
};
main(RValue)
"""


def test_run_passes_arguments_streams_and_status(tmp_path):
    write(tmp_path / "p.m", MAIN)
    result = c2m("run", "p.m", "--", "-a b", cwd=tmp_path, stdin="x", status=7)
    assert (result.stdout, result.stderr) == ("p 2 -a b x", "")


def test_run_dies_by_the_signal_of_the_program(tmp_path):
    c2m("run", write(tmp_path / "p.m", "int *p; *p:=1"), status=-signal.SIGSEGV)


def test_the_command_needs_no_other_file(tmp_path):
    shutil.copy(C2M, tmp_path / "moved")
    write(tmp_path / 'odd "name"\\.m', "output(1) and alw(output(2))")
    run(tmp_path / "moved", "build", 'odd "name"\\.m', "-o", "a b", cwd=tmp_path)
    assert run(tmp_path / "a b").stdout == "12"


def test_names_of_c_and_of_libraries_are_free(tmp_path):
    write(tmp_path / "p.m", """struct typedef { int const and int linux }; typedef unix;
        int c2m_state<==4, printf<==5;
        function putchar(int goto, int RValue) { int asm<==goto; RValue:=asm+1 };
        unix.const:=putchar(c2m_state,RValue); output(unix,printf)""")
    assert c2m("run", tmp_path / "p.m").stdout == "[5,0]5"


def test_calls_go_from_left_to_right(tmp_path):
    write(tmp_path / "p.m", """int n; function f(int RValue) { n:=n+1; RValue:=n };
        printf("%d %d %d", f(RValue), n*10+f(RValue), f(RValue)*10+n)""")
    assert c2m("run", tmp_path / "p.m").stdout == "1 12 33"


def test_windows_spellings(tmp_path):
    write(tmp_path / "p.m", """char text[9]; int file;
        file:=_open("data",0x8302,0x180); _write(file,itoa(-255,text,10),4); Sleep(1);
        _lseek(file,1,0); _read(file,text,3); _close(file); output(text," ");
        output(itoa(255,text,16),_unlink("data"))""")
    assert c2m("run", "p.m", cwd=tmp_path).stdout == "2555 ff0"
    assert not (tmp_path / "data").exists()


@pytest.fixture
def counted(tmp_path):
    """Runs p.m with a cache of its own, and returns its output and how often gcc ran."""
    log = tmp_path / "log"
    write(tmp_path / "cc", f'#!/bin/sh\necho >>"{log}"\nexec {CC} "$@"\n').chmod(0o755)

    def run_counted(*flags):
        write(log, "")
        result = c2m("run", "p.m", *flags, cwd=tmp_path,
                     env={"C2M_CC": str(tmp_path / "cc"), "XDG_CACHE_HOME": str(tmp_path)})
        return result.stdout, len(log.read_text())
    return run_counted


def test_only_a_changed_program_is_compiled_again(tmp_path, counted):
    write(tmp_path / "p.m", 'output("a")')
    assert counted() == ("a", 3)
    assert counted() == ("a", 0)
    write(tmp_path / "p.m", 'output("b")')
    assert counted() == ("b", 2)
    assert counted("-O0") == ("b", 2)
    assert not list(tmp_path.glob("c2m/programs/c2m-*"))


def test_a_changed_archive_is_linked_again(tmp_path, counted):
    write(tmp_path / "p.m", "//@ c2m program 1 mc\n//@ library function f(int RValue)\n"
                            "output(extern f())")
    for value in "12":
        run(CC, "-c", write(tmp_path / "f.c", f"int f(void) {{ return {value}; }}"), cwd=tmp_path)
        run("ar", "rcs", "libf.a", "f.o", cwd=tmp_path)
        assert counted("-L.", "-lf")[0] == value


def test_the_cache_is_bounded(tmp_path, counted):
    folder = tmp_path / "c2m" / "programs"
    for age in range(1, 6):
        os.truncate(write(folder / f"old{age}", ""), 100 << 20)
        os.utime(folder / f"old{age}", (1000 - age, 1000 - age))
    write(tmp_path / "p.m", "char big[2000000]<=={1}; output(big[0]+1)")
    assert counted("-O0")[0] == "2"
    assert sorted(path.name for path in folder.glob("old*")) == ["old1", "old2"]


def test_runs_share_a_cache_and_work_without_one(tmp_path):
    program = write(tmp_path / "p.m", 'output("a")')
    children = [subprocess.Popen([C2M, "run", program], stdout=subprocess.PIPE,
                                 env={**os.environ, "XDG_CACHE_HOME": str(cache)})
                for cache in (tmp_path, tmp_path, tmp_path, program)]
    assert [child.communicate()[0] for child in children] == [b"a"] * 4


def test_a_large_program_is_cut_into_files(tmp_path):
    body = ";".join(["total:=total+cell.n"] * 500)
    write(tmp_path / "p.m", "struct box { int n }; box cell<=={2}; int total; function f0() {skip};"
          + "".join(f"function f{n + 1}() {{{body}; f{n}()}};" for n in range(12))
          + "f12(); output(total)")
    assert c2m("run", "-O0", "p.m", cwd=tmp_path, env={"C2M_SHOW_C": "."}).stdout == "12000"
    assert (tmp_path / "program1.c").exists() == (len(os.sched_getaffinity(0)) > 1)


def test_what_the_linker_misses_is_reported_in_the_msvl(tmp_path):
    write(tmp_path / "p.m", "//@ c2m program 1 mc\n//@ library function lost()\n"
                            "skip;\n  extern lost() and skip")
    errors = c2m("build", "p.m", "-o", "p", cwd=tmp_path, status=2).stderr
    assert errors.startswith("p.m:4:10: error: 'lost' is defined neither")
    assert "program0" not in errors and not (tmp_path / "p").exists()
    assert "cannot find the library 'none'" in c2m("run", "p.m", "-lnone", cwd=tmp_path,
                                                   status=2).stderr


def test_a_missing_compiler_or_folder_is_an_error(tmp_path):
    program = write(tmp_path / "p.m", "skip")
    assert "cannot run" in c2m("run", program, env={"C2M_CC": str(tmp_path / "cc")},
                               status=2).stderr
    assert "cannot write" in c2m("build", program, "-o", tmp_path / "no" / "p", status=2).stderr
    assert "cannot write" in c2m("run", program, "--trace", tmp_path / "no" / "t", status=2).stderr


def trace_of(tmp_path, text, *flags, status=0):
    write(tmp_path / "p.m", text)
    c2m("run", "-O0", "p.m", "--trace", "t", *flags, cwd=tmp_path, status=status)
    return [json.loads(line) for line in (tmp_path / "t").read_text().splitlines()]


def test_the_trace_has_positions_and_ends_with_the_state_of_exit(tmp_path):
    states = trace_of(tmp_path, """//@ c2m program 1 mc
//@ file a.c "dir/a.c"
//@ library function exit(int)
double d<==0.5 and skip;  //@ a.c:3
d:=d/0;  //@ a.c:8
extern exit(4) and skip  //@ a.c:9
""", status=4)
    assert [state["changed"] for state in states] == [{"d": 0.5}, {}, {"d": "inf"}]
    assert states[2]["msvl"] == {"file": "p.m", "line": 5, "column": 1}
    assert states[2]["c"] == {"file": "dir/a.c", "line": 8}


def test_the_trace_survives_a_crash(tmp_path):
    states = trace_of(tmp_path, "int x, *p; x:=1; *p:=2", status=-signal.SIGSEGV)
    assert [state["changed"] for state in states] == [{"x": 0, "p": None}, {"x": 1}]


def test_watch_narrows_the_trace(tmp_path):
    text = "int x, y, n; function f(int n) {x:=n and y:=n}; n<==1; f(2)"
    states = trace_of(tmp_path, text, "--watch", "x,f::n")
    assert [state["changed"] for state in states] == [{"x": 0, "f::n": 2}, {"x": 2}, {}]
    assert "no variable 'g::n'" in c2m("run", "p.m", "--trace", "t", "--watch", "g::n",
                                       cwd=tmp_path, status=2).stderr


def test_long_expressions_compile_or_are_refused_in_the_msvl(tmp_path):
    chain = " and ".join(f"a[{n}]<==a[{n + 1}]+1" for n in range(200))
    write(tmp_path / "p.m", f"int a[201]; {chain}; output(0{'-a[0]' * 300})")
    assert c2m("run", "-O0", "p.m", cwd=tmp_path).stdout == "-60000"
    write(tmp_path / "p.m", f"int x;\nx:={'(1+' * 10001}x{')' * 10001}")
    assert c2m("run", "p.m", cwd=tmp_path, status=2).stderr.startswith("p.m:2:1: error: an expr")
