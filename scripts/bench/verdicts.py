"""The rows on what a verdict costs: running under the monitor, and building for it."""
import functools
import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

from harness import C2M, CC, Argument, c2m, gcc, run, write

from .measure import Cost, Job, cost, job, peak_megabytes, side_by_side
from .projects import Compile, compile_job
from .table import Bench, Figure, Figures, Row

DUKTAPE = Path("/usr/share/duktape/duktape.c")
DUKTAPE_MAIN = r"""
#include <stdio.h>
#include "duktape.h"
duk_context *context;
static const char script[] =
    "function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }"
    "var total = 0;"
    "for (var round = 0; round < 60; round++) {"
    "  var items = [], text = '';"
    "  for (var i = 0; i < 10000; i++) items.push({key: i, name: 'x' + i});"
    "  for (i = 0; i < 2000; i++) text += items[i].name;"
    "  total += text.length + fib(21);"
    "} total";
int main(int argc, char **argv)
{
    duk_context *made = context = duk_create_heap_default();
    duk_eval_string(made, argc > 1 ? argv[1] : script);
    puts(duk_safe_to_string(made, -1));
    context = NULL;
    duk_destroy_heap(made);
}
"""
# Four threads pack blocks of a text with zlib, and take each block's number under a mutex.
PACKER = r"""
#include <pthread.h>
#include <stdio.h>
#include "zlib.h"
enum { BLOCK = 1 << 15, BLOCKS = 600 };
static unsigned char text[BLOCKS][BLOCK];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int taken;
unsigned long total;
static void *pack(void *unused)
{
    for (unsigned long size = 0;;) {
        unsigned char packed[2 * BLOCK];
        pthread_mutex_lock(&lock);
        int block = taken++;
        total += size;
        pthread_mutex_unlock(&lock);
        if (block >= BLOCKS)
            return unused;
        size = sizeof packed;
        compress(packed, &size, text[block], BLOCK);
    }
}
int main(void)
{
    pthread_t threads[4];
    size_t blocks = fread(text, BLOCK, BLOCKS, stdin);
    for (int i = 0; i < 4; i++)
        pthread_create(&threads[i], NULL, pack, NULL);
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], NULL);
    printf("%zu %lu\n", blocks, total);
}
"""
# Keeps so many blocks alive, and replaces the oldest so many times.
OBJECTS = r"""
#include <stdlib.h>
int main(int argc, char **argv)
{
    long live = atol(argv[1]), rounds = atol(argv[2]);
    void **all = calloc(live, sizeof *all);
    for (long i = 0; i < live + rounds; i++) {
        free(all[i % live]);
        all[i % live] = malloc(24);
    }
    for (long i = 0; i < live; i++)
        free(all[i]);
    free(all);
}
"""


@dataclass
class Subject:
    """A real program, built at -O2, with properties of it."""
    name: str
    native: Path
    program: Path  # linked MSVL
    arguments: list[str]
    no_work: list[str]  # arguments with which it ends at once
    compiles: list[Compile]
    rare: tuple[str, str]
    pointer: str
    edited: str  # a function


@functools.cache
def duktape(work: Path) -> Subject:
    sources = [write(work / "duktape-main.c", DUKTAPE_MAIN), DUKTAPE]
    shutil.rmtree(work / "duktape-msvl", ignore_errors=True)
    gcc("-O2", *sources, "-lm", "-o", "duktape", out="duktape-msvl", cwd=work, timeout=3600)
    c2m("link", "duktape-msvl", "-o", "duktape.m", cwd=work)
    return Subject("Duktape", work / "duktape", work / "duktape.m", [], ["1"],
                   [Compile(work, source, []) for source in sources],
                   ("alw(calls(duk_create_heap) -> som(calls(duk_destroy_heap)))",
                    "alw(calls(duk_eval_raw) -> som(calls(duk_destroy_heap)))"),
                   "alw(!(context->heap->call_recursion_depth > 500))", "duk_js_tonumber")


def subjects(bench: Bench) -> Iterator[Subject]:
    if bench.wants("Duktape"):
        yield duktape(bench.work)
    if bench.wants("objdump"):
        binutils = bench.binutils
        library = run(CC, "-print-file-name=libc.so.6").stdout.strip()
        yield Subject("objdump", binutils.objdump, binutils.program, ["-dr", library],
                      ["--version"], binutils.compiles,
                      ("alw(calls(bfd_openr) -> som(calls(bfd_close)))",
                       "alw(calls(disassemble_data) -> som(calls(bfd_close)))"),
                      "alw(!(dump_bfd::abfd->section_count > 1000))", "dump_section_header")


def monitored(work: Path, program: Path, *properties: str) -> list[Argument]:
    """The command of a program that has the monitor inside, and that runs to its own end."""
    executable = work / f"{program.stem}-monitored"
    c2m("build", program, *properties, "-o", executable, timeout=7200)
    shutil.rmtree(work / "results", ignore_errors=True)
    return ["env", f"C2M_RESULTS={work / 'results'}", executable]


def require_whole_runs(work: Path) -> None:
    report = json.loads(c2m("results", work / "results", "--json", status=None).stderr)
    assert all(each["reason"] == "end-of-run" for each in report["properties"]), report["message"]


def against_native(bench: Bench, subject: Subject, *command: Argument, label: str = "") -> Figure:
    ours, native = side_by_side(bench.repeats, job(bench.work, *command, *subject.arguments),
                                job(bench.work, subject.native, *subject.arguments))
    assert ours.output == native.output, f"{subject.name}: the output differs from native"
    return Figure(subject.name + label, ours.cpu, native.cpu, "s", not label)


def running(properties: Callable[[Subject], list[str]]) -> Callable[[Bench], Figures]:
    def figures(bench: Bench) -> Figures:
        for subject in subjects(bench):
            yield against_native(bench, subject,
                                 *monitored(bench.work, subject.program, *properties(subject)))
            require_whole_runs(bench.work)
    return figures


def heap_peers(bench: Bench) -> Figures:
    for subject in subjects(bench):
        yield against_native(bench, subject, "valgrind", "-q", subject.native, label=", valgrind")
        if subject.name == "Duktape":
            run(CC, "-O2", "-fsanitize=address", *(each.source for each in subject.compiles), "-lm",
                "-o", "duktape-asan", cwd=bench.work, timeout=3600)
            yield against_native(bench, subject, "./duktape-asan", label=", ASan")


def edited(subject: Subject) -> Path:
    """The program with one more step in one function."""
    text, count = re.subn(rf"(\n *function {subject.edited}\(.*?\{{.*?\n)", r"\1skip;\n",
                          subject.program.read_text("latin-1"), count=1, flags=re.S)
    assert count, f"{subject.name} has no function {subject.edited}"
    path = subject.program.with_name(f"edited-{subject.program.name}")
    path.write_text(text, "latin-1")
    return path


BUILDS: dict[str, dict[str, Cost]] = {}


def builds(bench: Bench, subject: Subject) -> dict[str, Cost]:
    """The cost of each verdict in a row, from an empty cache on."""
    cache = bench.work / "empty-cache"

    def verdict(program: Path, formula: str) -> Cost:
        return cost(job(bench.work, "env", f"XDG_CACHE_HOME={cache}", C2M, "verify", program, "-e",
                        formula, "--", *subject.no_work))

    if subject.name not in BUILDS:
        shutil.rmtree(cache, ignore_errors=True)
        BUILDS[subject.name] = {
            "native": cost(compile_job(subject.compiles, bench.work, "-O2")),
            "first": verdict(subject.program, subject.rare[0]),
            "property": verdict(subject.program, subject.rare[1]),
            "edit": verdict(edited(subject), subject.rare[1]),
            "pointer": verdict(subject.program, subject.pointer)}
    return BUILDS[subject.name]


def building(stage: str) -> Callable[[Bench], Figures]:
    def figures(bench: Bench) -> Figures:
        for subject in subjects(bench):
            costs = builds(bench, subject)
            yield Figure(subject.name, costs[stage].cpu, costs["native"].cpu, "s")
            if stage == "property":
                yield Figure(f"{subject.name}, first pointer", costs["pointer"].cpu,
                             costs["native"].cpu, "s", False)
    return figures


def threads(bench: Bench) -> Figures:
    work, zlib = bench.work, bench.zlib
    sources = [each.source for each in zlib.compiles if each.source.name != "minigzip.c"]
    shutil.rmtree(work / "packer-msvl", ignore_errors=True)
    gcc("-O2", "-w", *zlib.flags, *sources, write(work / "packer.c", PACKER), "-pthread", "-o",
        "packer", out="packer-msvl", cwd=work, timeout=3600)
    command = monitored(work, work / "packer-msvl", "-e", "alw(taken <= 604)", "--check", "locks")
    ours, native = side_by_side(bench.repeats, job(work, *command, stdin=zlib.text),
                                job(work, "./packer", stdin=zlib.text))
    assert ours.output == native.output
    require_whole_runs(work)
    yield Figure("zlib in four threads", ours.cpu, native.cpu, "s")


def live_objects(bench: Bench) -> Figures:
    work, rounds = bench.work, 10_000_000
    gcc("-O2", "-c", write(work / "objects.c", OBJECTS), out="objects-msvl", cwd=work)
    command = monitored(work, work / "objects-msvl", "--check", "heap")

    def with_objects(live: int, replaced: int) -> Job:
        return job(work, *command, str(live), str(replaced))

    sizes = (1_000_000, 100_000)
    costs = side_by_side(bench.repeats, *(with_objects(live, rounds) for live in sizes))
    require_whole_runs(work)
    large, small = (each.cpu / (live + rounds) * 1e9 for each, live in zip(costs, sizes))
    yield Figure("time for each block", large, small, "ns")
    large, small = (peak_megabytes(with_objects(live, rounds)) * 2**20 / live for live in sizes)
    yield Figure("memory for each live one", large, small, "B")
    large, small = (peak_megabytes(with_objects(sizes[1], each)) for each in (rounds, rounds // 10))
    yield Figure("memory, 10 times the run", large, small, "MB")


ROWS = {
    "rare": Row("Monitored / native, a property of two rare calls", 1.5, 1.1,
                running(lambda subject: ["-e", subject.rare[0]])),
    "pointer": Row("Monitored / native, an invariant read through a pointer", 2, 1.3,
                   running(lambda subject: ["-e", subject.pointer])),
    "heap": Row("--check heap / native", 3, 1.5, running(lambda subject: ["--check", "heap"])),
    "heap-peers": Row("Other checkers of the heap / native", 0, 0, heap_peers),
    "threads": Row("A program with four threads, monitored / native", 3, 1.5, threads),
    "objects": Row("--check heap with 1,000,000 live blocks / 100,000", 1.3, 1.0, live_objects),
    "first-verdict": Row("The first verdict's build / the native -O2 build", 1.5, 0.8,
                         building("first")),
    "new-property": Row("The same after changing the property", 0.25, 0.05, building("property")),
    "edit": Row("The same after editing one function", 0.25, 0.05, building("edit")),
}
