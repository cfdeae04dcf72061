"""The cache is never stale, and a build copes with the process that it is given."""
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import C2M, CC, c2m, gcc, run, write


@pytest.fixture(autouse=True)
def in_a_translated_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    gcc("-c", write(Path("a.c"), "int main(void) { return 7; }\n"), out="seven")


def library(path, number, flags="rcs"):
    run(CC, "-c", write(Path("l.c"), f"int lib(void) {{ return {number}; }}\n"))
    Path(path).parent.mkdir(exist_ok=True)
    if flags:
        run("ar", flags, path, "l.o")


def test_the_cache_is_private_is_used_and_survives_damage():
    write(Path("cc"), f'#!/bin/sh\necho >>calls\nexec {CC} "$@"\n').chmod(0o755)

    def calls():
        write(Path("calls"), "")
        c2m("run", "seven", status=7, env={"C2M_CC": "./cc"})
        return len(Path("calls").read_text())

    first = calls()
    assert first > 0 and calls() == 0
    assert {Path(folder).stat().st_mode & 0o777 for folder in ("cache", "cache/c2m")} == {0o700}
    for damage in (lambda data: data[:len(data) // 2], lambda data: b"?" + data[1:]):
        for entry in Path("cache/c2m/programs").iterdir():
            entry.write_bytes(damage(entry.read_bytes()))
        assert calls() == first


def test_the_cache_follows_what_the_linker_read():
    gcc("-c", write(Path("b.c"), "int lib(void); int main(void) { return lib(); }"), out="m")
    write(Path("libscript.so"), "INPUT(-limpl)\n")
    Path("early").mkdir()
    for path, number, flags in (("libimpl.a", 1, "rcs"), ("libimpl.a", 2, "rcs"),
                                ("early/libimpl.a", 3, "rcsT"), ("early/libimpl.a", 4, None)):
        library(path, number, flags)
        c2m("run", "m", "-Learly", "-L.", "-lscript", status=number)


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_running(process):
    try:
        return ") Z " not in Path(f"/proc/{process}/stat").read_text()
    except OSError:
        return False


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_killed_build_leaves_no_process_and_no_folder(how):
    write(Path("cc"), "#!/bin/sh\nsleep 100 &\necho $$ $! >>started\nwait\n").chmod(0o755)
    started = write(Path("started"), "")
    with subprocess.Popen([C2M, "build", "seven", "-o", "exe"],
                          env={**os.environ, "C2M_CC": "./cc"}) as build:
        eventually(started.read_text)
        assert list(Path("cache").rglob("c2m-*"))
        build.send_signal(how)
    eventually(lambda: not os.listdir("cache/c2m/programs"))
    eventually(lambda: not any(map(is_running, started.read_text().split())))


def test_an_ignored_sigchld_is_left_to_the_program():
    gcc("-c", write(Path("b.c"), "#include <signal.h>\n"
        "int main(void) { return 6 + (signal(SIGCHLD, SIG_DFL) == SIG_IGN); }"), out="m")
    run("env", "--ignore-signal=CHLD", C2M, "run", "m", status=7)


def test_a_trace_needs_few_descriptors():
    run("sh", "-c", 'ulimit -n 20; exec "$0" run -O0 seven --trace t', C2M, status=7)
    assert Path("t").read_text()
