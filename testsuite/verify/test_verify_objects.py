"""Properties about arguments and about each object, and the ready-made ones."""
import json

import pytest

from harness import c2m, write
from verifying import line_of, refusal, translated, verify

CALLS = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct span { int from, to; };
int count = 3, forall, property, level;
const char *mode = "slow";

static int halve(int n) { n /= 2; return n; }
static int shadow(int arg2, int other) { return arg2 + other; }
static struct span widen(struct span s) { s.to++; return s; }

int main(int argc, char **argv)
{
    FILE *log = fopen("/dev/null", "w");
    fprintf(log, "%d %s\n", 42, "text");
    level = halve(8);
    level = shadow(5, 1);
    mode = "fast";
    level = widen((struct span){1, 2}).to; /* falls */
    level = div(17, 5).rem + 10;
    fclose(log);
    if (argc > 1)
        *(volatile int *)NULL = 1; /* crashes */
    return 0;
}
"""


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    return translated(tmp_path_factory.mktemp("calls"), calls=CALLS)


def verdicts(program, *formulas, flags=(), prelude=""):
    text = prelude + "".join(f"property p{i}: {each};" for i, each in enumerate(formulas))
    return verify(program, text, "-O0", *flags)["properties"]


def test_each_form_sees_what_c_does(calls):
    seen = [
        "returns(halve) && halve::arg1 == 8 && halve::n == 4 && halve::return == 4",
        "calls(shadow) && shadow::arg2 == 5 && shadow::arg1 == 5",
        "returns(widen) && widen::arg1.to == 2 && widen::return.to == 3",
        'calls(fopen) && streq(fopen::arg2, "w") && !alive(fopen::return)',
        "returns(fopen) && fopen::return == main::log && fopen::arg1[0] == '/'",
        'calls(fprintf) && fprintf::arg3 == 42 && streq(fprintf::arg4, "text")',
        "returns(div) && div::return.quot == 3 && div::arg2 == 5",
        'streq(mode, "fast") && prev(streq(mode, "slow")) && !streq(mode, "fas")',
        "level == 6 && prev(level) == 4", "count(calls(halve) || calls(shadow)) == 2",
        "calls(fclose) && passed(main::log) && thread() == 0",
        "count == 3 && forall == property", "is(level, 12)", "gets(halve, 8)"]
    prelude = "define is(a, b): a == b; define gets(f, x): calls(f) && is(f::arg1, x);"
    found = verdicts(calls, *(f"som({each})" for each in seen), prelude=prelude)
    assert [each["property"] for each in found if each["verdict"] != "holds"] == []


def test_an_argument_lives_from_the_call_to_the_return(calls):
    for each in verdicts(calls, "alw(alive(fclose::arg1) <-> calls(fclose) || returns(fclose))",
                         "alw(alive(halve::arg1) <-> inside(halve))", "!alive(prev(level))",
                         "sample(calls(halve) || calls(widen), len(1) and next(calls(widen)))"):
        assert each["verdict"] == "holds", each["property"]


def test_each_property_has_its_own_verdict(calls):
    text = "property a: som(level == 4); property b: alw(!(level < prev(level))); property c: false"
    report = verify(calls, text, "-O0")
    assert [(each["name"], each["verdict"]) for each in report["properties"]] == [
        ("a", "holds"), ("b", "violated"), ("c", "violated")]
    assert (report["name"], report["step"]["line"]) == ("b", line_of(CALLS, "/* falls */"))


def test_a_property_that_names_a_crash_is_judged_on_it(calls):
    named, other, never = verdicts(calls, "fin(crashed() -> level == 12)", "alw(level < 99)",
                                   "alw(!crashed())", flags=["--", "crash"])
    assert (named["verdict"], other["verdict"]) == ("holds", "inconclusive")
    assert (never["verdict"], never["step"]["line"]) == ("violated", line_of(CALLS, "/* crashes"))


@pytest.mark.parametrize("formula, message", [
    ("forall x: alw(level < x)", "can only stand beside '==' or '!='"),
    ("alw(forall x: level == x)", "only stand at the start"),
    ("forall a, b, c, d: true", "at most 3 variables"),
    ("forall x: count(level == x) < 2", "cannot hold a quantified variable"),
    ("sample(som(level), true)", "no temporal operator"),
    ("som(halve::arg2 == 1)", "has only 1 named parameter"),
    ("som(fclose::stream != 0)", "write 'fclose::arg1'"),
    ("som(main::argc && fprintf::arg9)", "no call of 'fprintf' has 9 arguments"),
    ("define f(a): a; f(1, 2)", "takes 1 argument, not 2"),
    ("define f(a): f(a); f(1)", "in terms of itself"),
    ("define f(a): a.x; f(level)", "in this use of 'f'"),
    ("property a: true; property a: true;", "already a property 'a'"),
])
def test_a_mistake_gets_a_caret(calls, formula, message):
    errors = refusal(calls, formula)
    assert message in errors and "^" in errors


RESOURCES = r"""
#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *fault;
static int is(const char *name) { return strcmp(fault, name) == 0; }
static void *take(size_t size) { return malloc(size); }

static void correct(void)
{
    int ends[2];
    char *line = NULL, *text, *grown = NULL;
    size_t size = 0;
    for (int i = 1; i < 3000; i++) {
        char *block = take(i % 90 + 40);
        memset(block + i % 3 * 16, 0, 8);
        free(block);
        grown = realloc(grown, i);
    }
    free(grown);
    if (pipe(ends) || asprintf(&text, "%0300d\nshort\n", 1) < 0)
        exit(1);
    if (fork() == 0) {
        close(ends[0]);
        _exit(write(ends[1], text, strlen(text)) < 0);
    }
    close(ends[1]);
    FILE *stream = fdopen(ends[0], "r");
    while (getline(&line, &size, stream) > 0)
        free(strdup(line));
    wait(NULL);
    fclose(stream);
    closedir(opendir("/"));
    void *tree = NULL;
    tsearch(strdup("key"), &tree, (int (*)(const void *, const void *))strcmp);
    tdestroy(tree, free);
    close(63);
    stream = fopen("/dev/null", "w");
    dup2(1, fileno(stream));
    fclose(stream);
    free(line), free(text), free(NULL), free(realpath("/", NULL));
}

int main(int argc, char **argv)
{
    fault = argv[1];
    correct();
    char *kept = take(8), *copy = strdup("copy"); /* blocks */
    FILE *file = fopen("/dev/null", "w");
    int fd = open("/dev/null", O_RDONLY);
    free(copy); /* freed */
    if (is("double-free")) free(copy);
    if (is("use-after-free")) fprintf(file, "%s", copy);
    if (!is("leak")) free(kept);
    if (!is("stream-leak")) fclose(file);
    if (is("stream-use")) fflush(file);
    if (!is("descriptor-leak")) close(fd);
    if (is("double-close")) close(fd);
    if (is("copy-leak")) dup2(1, 40);
    return 0;
}
"""


@pytest.fixture(scope="module")
def resources(tmp_path_factory):
    return translated(tmp_path_factory.mktemp("resources"), "-w", resources=RESOURCES)


def check(program, fault, *flags, status=1):
    done = c2m("verify", program, "--check", "heap,files,descriptors,locks", "-O0", *flags, "--",
               fault, status=status)
    return done.stderr


def test_a_correct_program_gets_no_alarm(resources):
    report = json.loads(check(resources, "none", "--json", status=0))
    assert (len(report["properties"]), report["warnings"]) == (5, [])


@pytest.mark.parametrize("fault, name, place", [
    ("double-free", "heap", '"double-free"'), ("use-after-free", "heap", '"use-after-free"'),
    ("leak", "heap", "return malloc"), ("stream-leak", "files", "file = fopen"),
    ("stream-use", "files", '"stream-use"'), ("descriptor-leak", "descriptors", "= open("),
    ("double-close", "descriptors", '"double-close"'), ("copy-leak", "descriptors", '"copy-leak"'),
])
def test_a_fault_is_found_at_its_line(resources, fault, name, place):
    report = json.loads(check(resources, fault, "--json").splitlines()[-1])
    (broken,) = (each for each in report["properties"] if each["verdict"] == "violated")
    assert (broken["name"], broken["place"]["line"]) == (name, line_of(RESOURCES, place))


def test_every_report_tells_the_story_of_one_object(resources, tmp_path):
    files = {form: tmp_path / form for form in ("json", "sarif", "html", "junit")}
    text = check(resources, "double-free", *(f"--{form}={path}" for form, path in files.items()))
    report = json.loads(files["json"].read_text())
    lines = [line_of(RESOURCES, part) for part in ("/* blocks", "/* freed", '"double-free"')]
    assert [(step["event"], step["line"]) for step in report["history"]] == list(
        zip(["returns(strdup)", "calls(free)", "calls(free)"], lines))
    assert f"for p = {report['values']['p']}" in text
    for form in (text, *(path.read_text() for path in files.values())):
        assert "returns(strdup)" in form and "returns(malloc)" not in form


def test_many_objects_live_at_once(tmp_path):
    program = translated(tmp_path, many="""#include <stdlib.h>
        void *all[200000];
        int main(void) {
            for (int i = 0; i < 200000; i++) all[i] = i == 150000 ? calloc(1, 8)
                                                                  : malloc(8);
            for (int i = 0; i < 200000; i++) if (i != 150000) free(all[i]);
        }""")
    report = json.loads(c2m("verify", program, "--check", "heap", "--json", status=1).stderr)
    assert [step["event"] for step in report["history"]] == ["returns(calloc)"]


def test_a_function_of_a_header_is_one_function(tmp_path):
    write(tmp_path / "h.h", "static inline int halve(int n) { int m = n; return m / 2; }")
    program = translated(tmp_path,
                         a='#include "h.h"\nint b(void);\nint main(void) { halve(4); b(); }',
                         b='#include "h.h"\nint b(void) { return halve(-4); }')
    report = verify(program, "alw(calls(halve) -> halve::n >= 0) and som(halve::m == 4)", "-O0")
    assert (report["verdict"], report["step"]["file"][-3:], report["step"]["line"]) == (
        "violated", "b.c", 2)


def test_a_value_that_stays_counts_in_each_state(tmp_path):
    program = translated(tmp_path, stays="""int owner, n;
        int main(void) {
            for (int i = 1; i < 9; i++) { owner = i; owner = 0; n++; n++; }
            owner = 99;
            while (n < 100) n++;
        }""")
    formula = "forall x: sample(owner == x && x != 0, !(len(3); true))"
    assert verify(program, formula, "-O0")["values"] == {"x": "99"}


def test_a_call_that_no_atom_names_adds_no_state(tmp_path):
    program = translated(tmp_path, nested="""void inner(void) {}
        void outer(int n) { inner(); }
        int main(void) { outer(1); }""")
    formula = "alw(alive(outer::n) -> (calls(inner) or !som(calls(inner))))"
    assert verify(program, formula, "-O0")["verdict"] == "holds"


LONG_LIVED = r"""
void take(int key) {}
void use(int key) {}
void drop(int key) {}
int main(void)
{
    for (int key = 2; key < 3000; key++)
        take(key), use(key), drop(key);
    take(1);
    for (int i = 0; i < 20; i++)
        use(1);
    take(1);
}
"""


def test_a_long_story_keeps_the_events_that_changed_something(tmp_path):
    report = verify(translated(tmp_path, keys=LONG_LIVED), """
        define on(f, k): calls(f) && f::arg1 == k;
        forall k: alw(on(take, k) -> next(!on(take, k) until on(drop, k)))
                  and alw(on(use, k) -> som(on(drop, k)))""")
    events = [step["event"] for step in report["history"]]
    assert events == ["calls(take)", *["calls(use)"] * 6, "calls(take)"]
    assert report["omitted_history"] == 14
    states = [step["state"] for step in report["history"]]
    gaps = [later - state for state, later in zip(states[1:], states[2:-1])]
    assert gaps == [15 * gaps[1], *[gaps[1]] * 4]
