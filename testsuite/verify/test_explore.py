"""`c2m explore` and `c2m verify --replay`. docs/explore.md runs the examples of its own."""
import json
import os
import select
import signal
import subprocess

import pytest

import test_manual
from harness import C2M, TESTSUITE, c2m, write
from verifying import STATUS, line_of, translated

EXAMPLES = TESTSUITE / "examples/explore"


def report_of(*command, **options):
    done = c2m(command[0], "--json", *command[1:], status=None, **options)
    assert done.returncode in STATUS.values(), done.stderr
    report = json.loads(done.stderr.splitlines()[-1])
    assert done.returncode == STATUS[report["verdict"]]
    return {**report, "stdout": done.stdout}


def values(report):
    return [choice["value"] for choice in report["choices"]]


def by_name(report):
    return {each["name"]: each for each in report["properties"]}


CASES = r"""
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int pick(void) { return 0; }
_Bool __VERIFIER_nondet_bool(void);
void __VERIFIER_assume(int);
int x, bad, slots[3];
unsigned long wide;
void tick(void) {}
static int nested(void) { return pick(); }
static int shifted(void) { x = 0; return pick(); }
struct two { int a, b; };
static struct two filled(struct two t) { t.b = pick(); return t; }
static int compare(const void *a, const void *b) { return pick() - 1; }
struct node { struct node *next; };

static void walk(void) { for (;;) { int d = pick(); printf("%d", d); x = (x + d) % 7; tick(); } }
static void locals(void)
{
    for (int sum = 0;;) { int d = nested(); sum = (sum + d) % 50; bad = sum == 49; }
}
static int *held;
static void look(const int *p) { x = *p; }
static void hold(int *p) { held = p; }
static void choose_into(int *p) { int d = pick(); bad = *p + d == 4; }
static void dead(void)
{
    for (;;) { int d = pick(); struct two t = {d, d}; look(&d); look(&t.b); x = 0; }
}
static void partly(void) { struct two t; t.a = pick(); t.b = pick(); bad = t.a + t.b == 4; }
static void kept(void) { int d = pick(); hold(&d); if (pick() + *held == 4) bad = 1; }
static void lent(void) { int d = pick(); choose_into(&d); }
static void target(void)
{
    for (;;) { x = pick(); slots[x] = shifted(); bad = slots[2] == 2; }
}
static void structs(void)
{
    for (;;) { struct two t = {pick()}; t = filled(t); bad = t.a == 2 && t.b == 2; }
}
static void stack(int loses)
{
    for (struct node *top = NULL, *node;;) {
        if (pick() && x < 3)
            node = malloc(sizeof *node), node->next = top, top = node, x++;
        else if (top)
            node = top, top = node->next, x--, loses ? (void)0 : free(node);
        while (loses && wide++ > 5)
            wide = 9;
    }
}
static void churn(int twice)
{
    for (;;) { char *p = malloc(9); free(p); if (pick() == twice) free(p); }
}
static void stuck(void) { while (pick() != 2) tick(); for (;;) x = 1; }
static void counting(void) { for (;;) wide += pick(); }
static void asserting(void) { x = pick(); assert(x != 2); }
static void assuming(void)
{
    int n = pick() + __VERIFIER_nondet_bool();
    __VERIFIER_assume(n < 3);
    x = n;
}
static void reading(void) { for (int i = 0; i < 3; i++) if (pick() && getchar() == 'b') bad = 1; }
static void sorting(void) { int a[] = {1, 2}; qsort(a, 2, sizeof *a, compare); bad = a[0] == 2; }
static void late(void)
{
    for (int i = 0; i < 6; i++) if (rand(), pick() == 2 || i == 5) bad = 1;
}

int main(int argc, char **argv)
{
#define CASE(call) if (!strcmp(argv[1], #call)) call
    CASE(walk()); CASE(locals()); CASE(dead()); CASE(target()); CASE(structs()); CASE(stack(0));
    CASE(stack(1)); CASE(churn(2)); CASE(churn(3)); CASE(stuck()); CASE(counting());
    CASE(asserting()); CASE(assuming()); CASE(reading()); CASE(sorting()); CASE(late());
    CASE(kept()); CASE(lent()); CASE(partly());
}
"""


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return translated(tmp_path_factory.mktemp("cases"), "-O2", cases=CASES)


def explore(cases, case, formula, *options, **more):
    given = ["-e", formula] if formula else []
    return report_of("explore", cases, "--choose", "pick=0..2", *given, *options, "--", case,
                     **more)


@pytest.mark.parametrize("case, choices", [
    ("locals()", 25), ("target()", 2), ("structs()", 2), ("kept()", 2), ("lent()", 2),
    ("partly()", 2)])
def test_what_the_stack_holds_tells_states_apart(cases, case, choices):
    for jobs in "12":
        report = explore(cases, case, "alw(!bad)", "-j", jobs)
        assert (report["verdict"], len(report["choices"])) == ("violated", choices)
        assert report["search"]["afresh"] is None and report["loop_from"] is None


def test_dead_locals_do_not(cases):
    assert explore(cases, "dead()", "alw(!bad)")["states"] == 2


def test_an_address_escapes_through_the_result_of_a_library_call(tmp_path):
    """Only MSVL written by hand has the call inside the expression."""
    program = write(tmp_path / "inner.m", """
        char *p, bad<==0 and skip;
        function f() { frame(text) and (
            char text[2]<=="a" and skip;
            p:=&(extern strchr(text,'a'))[0];
            (*p:=0 or *p:=1); (skip or skip); bad:=*p) };
        f()""")
    assert report_of("explore", program, "-e", "alw(!bad)")["verdict"] == "violated"


def test_a_proof_names_its_choices_and_shows_no_output(cases):
    report = explore(cases, "walk()", "alw(!bad)")
    assert "pick gives 0..2" in report["message"] and "states" in report["message"]
    assert (report["verdict"], report["stdout"]) == ("holds", "")


def test_endless_runs(cases):
    """Each verdict here differs from what all finite runs would say, or needs `sample`."""
    formulas = {
        "more": ("alw(more)", "holds"),
        "ends": ("som(empty)", "violated"),
        "settles": ("som(alw(x == 0)) or som(alw(x != 0))", "violated"),
        "fair": ("(alw(som(x == 3)) and alw(som(x != 3))) -> alw(som(x > 3))", "holds"),
        "ticks": ("sample(calls(tick), alw(x == 0 -> next(x < 3)))", "holds"),
        "leaps": ("sample(calls(tick), alw(x == 0 -> next(x < 2)))", "violated"),
        "last": ("sample(calls(tick) && x == 6, alw(more))", "violated"),
        "before": ("alw(x == 6 -> count(calls(tick)) >= 2)", "holds"),
        "each": ("forall v: alw(x == v -> som(x != v))", "violated"),
        "chop": ("true; x == 1", "inconclusive"),
        "finite": ("!(true; x == 5)", "violated")}
    text = "".join(f"property p_{name}: ({each[0]});".replace("(forall v:", "forall v: (")
                   for name, each in formulas.items())
    found = by_name(explore(cases, "walk()", text))
    assert {name: found[f"p_{name}"]["verdict"] for name in formulas} == {
        name: each[1] for name, each in formulas.items()}
    assert found["p_chop"]["reason"] == "endless" and values(found["p_finite"]) in (
        [1, 2, 2], [2, 1, 2], [2, 2, 1])
    assert set(values(found["p_each"])[found["p_each"]["loop_from"]:]) == {0}


def test_a_loop_without_choices_is_an_endless_run(cases, tmp_path):
    formula, saved = "alw(som(calls(tick)))", tmp_path / "saved"
    report = explore(cases, "stuck()", formula, "--save", saved)
    assert (values(report), report["loop_from"]) == ([2], 1)
    assert report["step"]["line"] == line_of(CASES, "void stuck")
    assert report_of("verify", cases, "-e", formula, "--replay", saved)["reason"] == "endless"
    assert report_of("verify", cases, "-e", "som(alw(x == 1))", "--replay", saved)[
        "verdict"] == "holds"


def test_the_heap_on_endless_runs(cases):
    def heap(case):
        return explore(cases, case, None, "--check", "heap")

    assert heap("churn(3)")["verdict"] == "holds"
    assert values(heap("churn(2)")) == [2]
    assert heap("stack(1)")["reason"] == "endless"
    assert explore(cases, "stack(0)", "alw(!bad)")["states"] < 10


def test_limits(cases):
    def limited(*options):
        return explore(cases, "counting()", "alw(!bad)", *options)

    report = limited("--max-depth", "7")
    assert report["reason"] == "max-depth" and "depth of 7 choices" in report["message"]
    assert limited("--max-memory", "2M")["reason"] == "max-memory"
    assert limited("--timeout", "0.2", "-j", "2")["reason"] == "timeout"


def test_progress_shows_and_an_interrupt_gives_the_result_so_far(cases):
    ours, theirs = os.openpty()
    with subprocess.Popen([C2M, "explore", cases, "--choose", "pick=0..2", "-e", "alw(!bad)", "--",
                           "counting()"], stdin=subprocess.DEVNULL, stderr=theirs) as command:
        screen = b""
        while b" states, depth " not in screen:
            screen += os.read(ours, 100)
        command.send_signal(signal.SIGTERM)
    assert command.returncode == 3
    while b"was followed to a depth of" not in screen:
        screen += os.read(ours, 100)
    os.close(ours), os.close(theirs)


INTERRUPTED = r"""
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int pick(void), bad, breaks;
static void leave(int signal) { bad = breaks; exit(0); }
int main(int argc, char **argv)
{
    breaks = *argv[1] == 'b';
    if (*argv[1] != 's')
        getuid();
    signal(SIGINT, leave);
    fgetc(fopen(argv[2], "r"));
    bad = pick();
}
"""


@pytest.mark.parametrize("case", ["states", "afresh", "breaks"])
def test_a_run_that_handles_ctrl_c_decides_nothing(tmp_path, case):
    """The command stands still until the program has ended, so it cannot kill it first."""
    program, pipe = translated(tmp_path, interrupted=INTERRUPTED), tmp_path / "pipe"
    os.mkfifo(pipe)
    with subprocess.Popen([C2M, "explore", program, "--choose", "pick=0,1", "-e", "alw(!bad)", "--",
                           case, pipe], stderr=subprocess.PIPE, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                          start_new_session=True) as command, open(pipe, "w") as writer:
        command.send_signal(signal.SIGSTOP)
        os.waitpid(command.pid, os.WUNTRACED)
        os.killpg(command.pid, signal.SIGINT)
        reader_gone = select.poll()
        reader_gone.register(writer, select.POLLERR)
        reader_gone.poll()
        command.send_signal(signal.SIGCONT)
        message = command.communicate()[1]
    assert command.returncode == 3 and "the search was interrupted" in message, message
    assert ("afresh" in message) == (case != "states")


def test_a_failed_assertion_is_reported_or_set_aside(cases):
    report = explore(cases, "asserting()", "alw(!bad)")
    assert (report["reason"], report["signal"], values(report)) == ("signal", signal.SIGABRT, [2])
    assert explore(cases, "asserting()", "alw(!calls(abort)) -> alw(x < 2)")["verdict"] == "holds"


def test_an_assumption_drops_runs(cases):
    found = by_name(explore(cases, "assuming()", "property a: fin(x < 3); property b: fin(x < 2);"))
    assert (found["a"]["verdict"], sum(values(found["b"]))) == ("holds", 2)


def test_hidden_state_makes_each_run_afresh(cases):
    report = explore(cases, "reading()", "alw(!bad)", stdin="ab")
    assert values(report) == [1, 1] and "'getchar'" in report["search"]["afresh"]
    report = explore(cases, "reading()", "alw(!bad)", stdin="aaab")
    assert (report["verdict"], report["paths"]) == ("holds", 27) and "afresh" in report["message"]
    report = explore(cases, "sorting()", "alw(!bad)")
    assert values(report) == [2] and report["search"]["afresh"]
    assert values(explore(cases, "late()", "alw(!bad)")) == [2]


def test_a_replay_gives_every_report(cases, tmp_path):
    saved, page = tmp_path / "saved", tmp_path / "page.html"
    found = explore(cases, "target()", "alw(!bad)", "--save", saved)
    again = report_of("verify", cases, "-e", "alw(!bad)", "--replay", saved, "--html", page)
    assert (again["step"], again["choices"]) == (found["step"], found["choices"])
    assert "pick gives 2" in page.read_text()
    write(saved, saved.read_text().replace("0..2", "0..3"))
    assert report_of("verify", cases, "-e", "alw(!bad)", "--replay", saved)["reason"] == "replay"


def test_sarif_tells_what_was_chosen(cases, tmp_path):
    report = explore(cases, "walk()", "alw(som(x == 0))", "--sarif", tmp_path / "s")
    (result,) = json.loads((tmp_path / "s").read_text())["runs"][0]["results"]
    first, *_, last = (each["message"]["text"] for each in result["relatedLocations"][1:])
    assert first == f"choice 1: pick gives {values(report)[0]}"
    assert last.endswith(f", which repeats for ever: pick gives {values(report)[-1]}")


@pytest.mark.parametrize("options, complaint", [
    (["--choose", "pick=2..1"], "empty"), (["--choose", "pick"], "F=LO..HI"),
    (["--choose", "pick=1,4294967296"], "cannot hold"), (["--choose", "pik=1"], "no such function"),
    (["--choose", "tick=1"], "returns no number"), (["--fail", "strlen"], "it knows malloc"),
    (["--input-lines", "/dev/null"], "no line"), (["--preemptions", "1"], "needs --schedules"),
    (["--max-memory", "1X"], "a size")])
def test_bad_options(cases, options, complaint):
    assert complaint in c2m("explore", cases, "-e", "alw(!bad)", *options, status=2).stderr


def test_each_way_to_read_lines(tmp_path):
    program = translated(tmp_path, lines=r"""
        #include <stdio.h>
        #include <unistd.h>
        int sum;
        int main(void)
        {
            char text[9], *line = NULL;
            for (size_t room = 0;;) {
                int a, b;
                scanf("%d %d", &a, &b);
                getchar();
                fgets(text, sizeof text, stdin);
                getline(&line, &room, stdin);
                read(0, text + 1, 2);
                sum = (a * 10 + b) * 1000 + (text[0] - 48) * 100 + (*line - 48) * 10 + text[1] - 48;
            }
        }""")
    lines = write(tmp_path / "lines", "1\n2\n3")
    found = by_name(report_of("explore", program, "--input-lines", lines, "-e",
                              "property a: alw(sum != 31213); property b: alw(sum <= 33333);"))
    assert values(found["a"]) == list("31213")
    assert (found["b"]["verdict"], found["b"]["search"]["afresh"]) == ("holds", None)


def test_scanf_gets_the_space_that_matters_to_it(tmp_path):
    program = translated(tmp_path, space=r"""
        #include <stdio.h>
        int count, number;
        char first, *run;
        int main(void)
        {
            scanf("%1$c%*d%*c", &first);
            scanf("%d%n%*c", &number, &count);
            scanf("%m[ 1]", &run);
        }""")
    assert report_of("explore", program, "--input-lines", write(tmp_path / "lines", " 1"), "-e",
                     "fin(first == 32 && count == 2 && run[0] == 32)")["verdict"] == "holds"


THREADS = r"""
#include <pthread.h>
#include <unistd.h>
volatile int wants[2], turn;
int inside, is_faulty;
static void *enter(void *argument)
{
    int me = argument != NULL;
    if (is_faulty)
        turn = !me;
    wants[me] = 1;
    if (!is_faulty)
        turn = !me;
    while (wants[!me] && turn != me) {}
    inside = inside + 1;
    inside = inside - 1;
    wants[me] = 0;
    return NULL;
}
int main(int argc, char **argv)
{
    pthread_t other;
    is_faulty = argc > 1;
    pthread_create(&other, NULL, enter, &other);
    enter(NULL);
    pthread_join(other, NULL);
}
"""


def test_schedules_of_petersons_algorithm(tmp_path):
    command = [translated(tmp_path, threads=THREADS), "-e", "alw(inside < 2)"]
    saved = tmp_path / "saved"
    assert report_of("explore", *command, "--schedules")["verdict"] == "holds"
    assert "one schedule" in report_of("explore", *command, "--", "swapped")["message"]
    assert report_of("explore", *command, "--schedules", "--preemptions", "1", "--",
                     "swapped")["verdict"] == "holds"
    found = report_of("explore", *command, "--schedules", "--save", saved, "--", "swapped")
    assert found["step"]["line"] == line_of(THREADS, "inside + 1")
    assert report_of("verify", *command, "--replay", saved)["step"] == found["step"]


def test_fuzzing_finds_four_commands_in_order(tmp_path):
    program = translated(tmp_path, "-O2", session=(EXAMPLES / "session.c").read_text())
    (tmp_path / "seeds").mkdir()
    write(tmp_path / "seeds/one", "open\nwrite\nclose\nopen\nlock\nclose\n")
    found = tmp_path / "found"
    command = ["fuzz", program, "--seeds", tmp_path / "seeds", "--save", found, "-e"]
    report = report_of(*command, "alw(is_dirty -> is_open)", "--timeout", "100", "--", "@@")
    assert report["verdict"] == "violated" and report["input"]["size"] < 40
    assert [line[:4] for line in found.read_text("latin-1").split("\n")
            if line[:4] in ("open", "writ", "lock", "clos")] == ["open", "writ", "lock", "clos"]
    assert report_of(*command, "alw(is_dirty < 2)", "--timeout", "0.3")["reason"] == "timeout"
    assert "afl++" in c2m(*command, "true", status=2, env={"PATH": str(tmp_path)}).stderr


WAITING = r"""
#include <pthread.h>
#include <unistd.h>
volatile int go;
int bad, step;
static int length(const char *text) { int n = 0; while (text[n]) n++; return n; }
static void *other(void *unused) { bad = step == 1; return NULL; }
static void *spin(void *unused) { while (!go) {} return NULL; }
int main(int argc, char **argv)
{
    pthread_t thread;
    pthread_create(&thread, NULL, *argv[1] == 's' ? spin : other, NULL);
    if (*argv[1] == 'l')
        length("a"), length("a");
    else
        usleep(1);
    step = 1;
    pthread_join(thread, NULL);
}
"""


def test_a_thread_gives_way_only_where_it_must(tmp_path):
    command = ["explore", translated(tmp_path, waiting=WAITING), "-e", "alw(!bad)", "--schedules",
               "--preemptions", "0", "--"]
    assert [report_of(*command, case)["reason"] for case in ("loops", "pause", "spins")] == [
        "decided", "decided", "deadlock"]


def test_threads_change_between_two_reads_of_one_expression(tmp_path):
    program = translated(tmp_path, reads="""
        #include <pthread.h>
        int a, b, bad;
        static void *set(void *unused) { a = 1; b = 1; return NULL; }
        int main(void) { pthread_t t; pthread_create(&t, NULL, set, NULL); bad = a < b; }""")
    assert report_of("explore", program, "-e", "alw(!bad)", "--schedules")["verdict"] == "violated"


FILES = r"""
#include <stdio.h>
int pick(void), bad;
int main(int argc, char **argv)
{
    char byte = 0;
    FILE *file = fopen(argv[1], "r");
    if (!file)
        return 1;
    fread(&byte, 1, 1, file);
    bad = pick() && (ferror(file) || byte == 'x');
    if (argc > 2)
        remove(argv[1]);
}
"""


def test_what_lies_outside_the_program_is_never_guessed(tmp_path):
    command = ["explore", translated(tmp_path, files=FILES), "-e", "alw(!bad)", "--choose",
               "pick=0,1"]
    job = write(tmp_path / "job", "a\n")
    assert values(report_of(*command, "--fail", "fread", "--", job)) == ["fails", 1]
    assert values(report_of(*command, "--", "/dev/stdin", stdin="x")) == [1]
    assert "cannot follow" in c2m(*command, "--input-lines", job, "--", "/dev/stdin",
                                  status=2).stderr
    assert report_of(*command, "--", job, "remove")["reason"] == "not-repeatable"


OUTSIDE = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xmmintrin.h>
int pick(void), bad;
int main(int argc, char **argv, char **envp)
{
    char *p, text[99];
#define CASE(name, first, change, is_unchanged) \
    if (!strcmp(argv[1], #name)) { first; if (!pick()) change; else bad = is_unchanged; }
    CASE(getenv, p = getenv("LIST"), strsep(&p, ":"), !!strchr(p, ':'))
    CASE(envp, p = *envp, *envp = NULL, *envp == p)
    CASE(argv, , argv[argc] = *argv, !argv[argc])
    CASE(allocated, sscanf("a", "%1$ms", &p), *p = 'b', *p == 'a')
    CASE(error, strtol("1", NULL, 99), strtod("1e999", NULL), (sprintf(text, "%m"), *text == 'I'))
    CASE(rounding, , _mm_setcsr(0x5f80), _mm_getcsr() == 0x1f80)
}
"""


def test_no_run_sees_what_another_has_changed(tmp_path):
    command = ["explore", translated(tmp_path, outside=OUTSIDE), "-e", "alw(!bad)", "--choose",
               "pick=0,1", "--"]
    for case in ("getenv", "envp", "argv", "allocated", "error", "rounding"):
        report = report_of(*command, case, env={"LIST": "a:b"})
        assert values(report) == [1], case
        assert (report["search"]["afresh"] is None) == (case in ("getenv", "envp", "argv"))


def test_the_guide(tmp_path):
    test_manual.test_each_command_prints_what_is_shown(tmp_path, "docs/explore.md")
