"""Each pattern in the guide accepts a program that behaves, and refuses one that does not."""
import re

from harness import ROOT
from verifying import translated, verify

PROGRAM = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct queue { int len; } *queue;
int bad, used, capacity = 4, errors, open_files, locked, red, green, request, reply, mode, heating;

int divide(int dividend, int divisor) { return divisor ? dividend / divisor : 0; }
int parse(void) { errors = bad; return 0; }
void update(void) {}
void lock(void) { locked = 1; }
void unlock(void) { locked = 0; }
void connect(void) {}
void send(void) {}
void shutdown(void) {}
void tick(void) {}
void apply(void) { char *copy = strdup("x"); if (!bad) free(copy); }

int main(int argc, char **argv)
{
    bad = argc > 1;
    used = 4 + bad;
    queue = calloc(1, sizeof *queue);
    queue->len = 64 + bad;
    divide(1, !bad);
    parse();
    open_files = bad;
    lock();
    if (bad) { lock(); unlock(); }
    update();
    unlock();
    red = 1; green = bad;
    FILE *file = fopen("/dev/null", bad ? "r+" : "r");
    if (!bad) fclose(file);
    apply();
    request = 1; request = 0;
    for (int i = 0; i < (bad ? 100 : 90); i++) {}
    reply = 1;
    if (bad) send();
    connect(); send(); shutdown();
    if (bad) send();
    mode = 1; mode = 2; mode = 2 - bad;
    for (int i = 0; i < 4; i++) { heating = i % 2 == bad; heating = 0; tick(); }
    if (argc > 2) abort();
    return 0;
}
"""


def test_the_patterns(tmp_path):
    program = translated(tmp_path, guide=PROGRAM)
    table = (ROOT / "docs/verify.md").read_text().split("## Patterns")[1].split("\n\n")[1]
    patterns = re.findall(r"`(.*)` \|$", table, flags=re.M)
    assert len(patterns) > 10
    file = ""
    for k, pattern in enumerate(patterns):
        define, forall, formula = re.match(r"(define .*?;)?(forall .*?:)?(.*)", pattern).groups("")
        file += f"{define} property p{k}: {forall} ({formula});\n"
    good, bad, aborted = (verify(program, file, "-O0", "--", *flaws)
                          for flaws in ([], ["bad"], ["bad", "abort"]))
    assert (good["verdict"], good["warnings"]) == ("holds", [])
    for k, pattern in enumerate(patterns):
        report = aborted if re.search("abort|crashed", pattern) else bad
        assert report["properties"][k]["verdict"] == "violated", pattern
