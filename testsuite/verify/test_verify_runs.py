"""However a run ends, the verdict claims no more than its states show."""
import os
import signal
import subprocess

import pytest

from harness import C2M, c2m, run, write
from verifying import line_of, translated, verify

ENDINGS = r"""
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

int stage, done, *cursor = &done;

static void goodbye(void) { stage = 2; }
static void *spoil(void *unused) { stage = 5; return unused; }

int main(int argc, char **argv)
{
    const char *how = argv[1];
    pthread_t thread;
    stage = 1;
    puts("started");
    if (!strcmp(how, "atexit")) atexit(goodbye);
    if (!strcmp(how, "exit")) exit(7);
    if (!strcmp(how, "_exit")) _exit(8);
    if (!strcmp(how, "abort")) abort(); /* aborts */
    if (!strcmp(how, "exec")) execl("/bin/true", "true", (char *)NULL);
    if (!strcmp(how, "fork") && fork() == 0) { stage = 5; return 0; }
    if (!strcmp(how, "raw-fork") && syscall(SYS_fork) == 0) { stage = 5; return 0; }
    if (!strcmp(how, "thread") && !pthread_create(&thread, NULL, spoil, NULL))
        pthread_join(thread, NULL);
    wait(NULL);
    if (!strcmp(how, "spin")) { fflush(stdout); for (;;) {} }
    if (!strcmp(how, "spoil")) { stage = 5; for (;;) {} }
    if (!strcmp(how, "null")) {
        cursor = NULL; /* loses it */
        if (*cursor > 0) return 3;
    }
    done = 1;
    return 0;
}
"""
OPEN = "alw(stage < 5 && cursor != NULL)"


@pytest.fixture(scope="module")
def endings(tmp_path_factory):
    return translated(tmp_path_factory.mktemp("endings"), endings=ENDINGS)


@pytest.mark.parametrize("how, flags, verdict, reason", [
    ("return", [], "holds", "end-of-run"),
    ("exit", [], "holds", "end-of-run"),
    ("_exit", [], "holds", "end-of-run"),
    ("abort", [], "inconclusive", "signal"),
    ("exec", [], "inconclusive", "no-exit"),
    ("fork", [], "violated", "decided"),
    ("raw-fork", [], "violated", "decided"),
    ("thread", [], "violated", "decided"),
    ("spin", ["--timeout", "0.3"], "inconclusive", "timeout"),
    ("spin", ["--max-states", "1000"], "inconclusive", "max-states"),
    ("spoil", [], "violated", "decided"),
    ("null", [], "violated", "decided"),
])
def test_endings(endings, how, flags, verdict, reason):
    report = verify(endings, OPEN, *flags, "--", how)
    assert (report["verdict"], report["reason"]) == (verdict, reason)


def test_a_crash_is_placed(endings):
    report = verify(endings, OPEN, "--", "abort")
    assert (report["signal"], report["step"]["line"]) == (6, line_of(ENDINGS, "/* aborts */"))
    assert verify(endings, OPEN, "--", "null")["step"]["line"] == line_of(ENDINGS, "/* loses it */")


@pytest.mark.parametrize("how", ["abort", "fork", "thread"])
def test_what_is_decided_stays_so(endings, how):
    assert verify(endings, "som(stage == 1)", "--", how)["verdict"] == "holds"


def test_exit_ends_the_run(endings):
    report = verify(endings, "som(done)", "--", "exit")
    assert (report["verdict"], report["exit_status"]) == ("violated", 7)
    assert report["step"]["line"] == line_of(ENDINGS, "exit(7)")


def test_a_stopped_program_keeps_its_output(endings):
    assert verify(endings, OPEN, "--", "spoil")["stdout"] == "started\n"


def test_states_are_counted_as_the_trace_counts_them(endings, tmp_path):
    for how in ("return", "exit", "atexit"):
        c2m("run", endings, "--trace", tmp_path / "trace", "--", how, status=None)
        states = (tmp_path / "trace").read_text().count('"state"')
        assert verify(endings, OPEN, "--", how)["states"] == states
        assert verify(endings, f"len({states - 1})", "--", how)["verdict"] == "holds"
        for bound, verdict in ((states, "holds"), (states - 1, "inconclusive")):
            report = verify(endings, OPEN, "--max-states", str(bound), "--", how)
            assert (report["verdict"], report["states"]) == (verdict, bound)


def test_a_request_to_stop_reaches_the_program(endings):
    with subprocess.Popen([C2M, "verify", endings, "-e", OPEN, "--", "spin"], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as command:
        assert command.stdout.readline() == "started\n"
        os.kill(command.pid, signal.SIGTERM)
        assert "killed by SIGTERM" in command.communicate()[1]
    assert command.returncode == 3


SELF_AWARE = r"""
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

extern char **environ;
int *pointer;

int main(void)
{
    size_t heap = mallinfo2().uordblks;
    int error = errno, variables = 0, descriptors = 0, signals = 0;
    errno = EDOM;
    for (long i = 1; i < 1000; i++)
        pointer = (int *)(i << 20);
    error += errno;
    for (char **at = environ; *at; at++)
        variables++;
    for (int i = 0; i < 256; i++)
        descriptors += fcntl(i, F_GETFD) >= 0;
    sigset_t blocked;
    sigprocmask(SIG_BLOCK, NULL, &blocked);
    for (int i = 1; i < 32; i++) {
        struct sigaction action;
        sigaction(i, NULL, &action);
        signals += (action.sa_handler != SIG_DFL) + sigismember(&blocked, i);
    }
    heap += mallinfo2().uordblks;
    printf("%zu %d %d %d %d %c\n", heap, error, variables, descriptors, signals, getchar());
    return 0;
}
"""


def test_the_program_does_not_notice_the_monitor(tmp_path):
    program = translated(tmp_path, aware=SELF_AWARE)
    c2m("build", program, "-o", tmp_path / "plain")
    report = verify(program, "alw(!(*pointer == 1))", stdin="x")
    assert report["stdout"] == run(tmp_path / "plain", stdin="x").stdout


TICKING = r"""
#include <signal.h>
#include <stddef.h>
#include <sys/time.h>

volatile int ticks, handling, busy;

static void tick(int signal) { handling = 1; ticks++; handling = 0; }

int main(void)
{
    struct sigaction action = {.sa_handler = tick};
    sigaction(SIGALRM, &action, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL);
    while (ticks < 300)
        busy = !busy;
    signal(SIGALRM, SIG_IGN);
    return 0;
}
"""


def test_handlers_that_interrupt_the_monitor_are_followed(tmp_path):
    formula = ("alw(calls(tick) -> (inside(tick) until handling)) and alw(handling -> inside(tick))"
               " and alw(busy <= 1) and som(ticks == 299)")
    assert verify(translated(tmp_path, ticking=TICKING), formula)["verdict"] == "holds"


WALK = """</ alw(x<3) />
int x<==0 and int n<==0 and skip;
while(n<4) {
  (x:=x-1 or x:=x+1) and n:=n+1
};
output(x) and skip
"""


def test_every_branch_is_explored(tmp_path):
    program = write(tmp_path / "walk.m", WALK)
    report = verify(program, "alw(x<5)")
    assert (report["verdict"], report["paths"]) == ("holds", 16)
    report = verify(program, "alw(x<3)")
    assert [(choice["line"], choice["branch"]) for choice in report["choices"]][:3] == [(4, 2)] * 3
    assert report["stdout"] == "2"
    assert "walk.m:4: note: state 3: this 'or' takes branch 2 of 2" in c2m(
        "verify", program, status=1).stderr


def test_an_endless_branch_hides_no_violation(tmp_path):
    program = write(tmp_path / "endless.m", "int x<==0 and skip; while(true) { skip or x:=x+1 }")
    assert verify(program, "alw(x<5)")["verdict"] == "violated"
    assert verify(program, "alw(x>=0)", "--max-states", "5")["reason"] == "max-states"
    assert verify(program, "alw(x>=0)", "--timeout", "0.3")["reason"] == "timeout"


def test_a_branch_without_a_model_is_no_counterexample(tmp_path):
    program = write(tmp_path / "doomed.m",
                    "int x<==0 and skip; (x:=9; skip; x:=1 and x:=2) or x:=1")
    report = verify(program, "alw(x<5)")
    assert (report["verdict"], report["paths"]) == ("holds", 1)
    program = write(tmp_path / "none.m", "int x<==0 and skip; x:=1 and x:=2")
    assert "no model" in c2m("verify", program, "-e", "alw(x<5)", status=2).stderr


def test_every_branch_reads_the_same_input(tmp_path):
    program = write(tmp_path / "input.m", "int x<==0 and skip; (skip or len(2)); input(x) and skip")
    report = verify(program, "fin(x=12)", stdin="12\n")
    assert (report["verdict"], report["paths"]) == ("holds", 2)


def test_statements_side_by_side(tmp_path):
    program = write(tmp_path / "both.m", """int x<==0 and int y<==0 and skip;
        function count(int to) { while(y<to) { y:=y+1 } };
        (while(x<5) { x:=x+1 }) || count(3)""")
    assert verify(program, "alw(y<3 -> x=y) and alw(y=2 -> inside(count) && count::to=3)"
                  " and fin(x=5 && !inside(count))")["verdict"] == "holds"
    assert verify(program, "alw(x=y)")["step"]["state"] == 5


def test_an_external_call_hides_its_states(tmp_path):
    program = write(tmp_path / "hidden.m", """int x<==0 and skip;
        function blip() { x:=9; x:=1 };
        extern blip() and skip""")
    formula = "len(2) and alw(x<2) and next(calls(blip) and next(returns(blip) && !calls(blip)))"
    assert verify(program, formula)["verdict"] == "holds"


def test_an_automaton_with_millions_of_states_runs_in_fixed_memory(tmp_path):
    """Its state holds the last 24 random bits, which the program loses at the very end."""
    program = write(tmp_path / "echo.m", """unsigned int bits<==0 and unsigned int seed<==1 and
        int n<==0 and skip;
        while(n<100000) { seed:=seed*1664525+1013904223 and bits:=bits*2+(seed>>31) and n:=n+1 };
        bits:=0; len(30)""")
    report = verify(program, "alw(bits & 1 -> ((len(24); bits >> 24 & 1) or !(len(24); true)))")
    assert (report["verdict"], report["step"]["state"] > 100000) == ("violated", True)


def test_progress_shows_on_a_terminal(endings):
    ours, theirs = os.openpty()
    with subprocess.Popen([C2M, "verify", endings, "-e", OPEN, "--timeout", "60", "--", "spin"],
                          stdout=subprocess.DEVNULL, stderr=theirs) as command:
        os.close(theirs)
        screen = b""
        while b"c2m: verifying: " not in screen:
            screen += os.read(ours, 100)
        command.terminate()
    os.close(ours)
    assert command.returncode == 3


def test_without_memory_the_program_does_not_run_unwatched(endings):
    verify(endings, OPEN, "--", "return")
    done = run("sh", "-c", 'ulimit -v 150000; exec "$@"', "sh", C2M, "verify", endings, "-e", OPEN,
               "--", "return", status=2)
    assert "memory" in done.stderr and done.stdout == ""
