"""The rows of the benchmark table. Each gives ratios, of which smaller is better."""
import re
import shutil
from pathlib import Path

from harness import BUILD, C2M, CC, Argument, c2m, plugin_flags, run, write

from . import exploring, inputs, tokens, verdicts
from .measure import Job, job, peak_megabytes, side_by_side
from .projects import Compile, compile_job
from .table import Bench, Figure, Figures, Row


def frama_c_job(compiles: list[Compile], work: Path) -> Job:
    """Has Frama-C read and print what GCC's preprocessor gives, as the plugin gets it."""
    unknown_types = ["-D_Float32=float", "-D_Float64=double", "-D_Float32x=double",
                     "-D_Float64x=long double", "-D_Float128=long double"]
    commands: list[tuple[Path, list[Argument]]] = []
    for each in compiles:
        commands += [(each.folder, [CC, *each.flags, *unknown_types, "-E", each.source, "-o",
                                    work / "peer.i"]),
                     (work, ["frama-c", "-no-autoload-plugins", "-machdep", "gcc_x86_64", "-c11",
                             work / "peer.i", "-print", "-ocode", work / "peer.c"])]
    return Job(commands)


def compile_time(bench: Bench) -> Figures:
    for name, compiles in bench.compile_inputs():
        # The difference is small, so this row takes more rounds, and each file's best.
        costs = [side_by_side(3 * bench.repeats, *bench.plain_and_translating([each]))
                 for each in compiles]
        plain, translating = (sum(each.cpu for each in side) for side in zip(*costs))
        yield Figure(name, translating, plain, "s")


def peer(bench: Bench) -> Figures:
    for name, compiles in bench.compile_inputs():
        jobs = frama_c_job(compiles, bench.work), compile_job(compiles, bench.work, "-O0")
        frama_c, plain = side_by_side(bench.repeats, *jobs)
        yield Figure(f"{name}, time", frama_c.cpu, plain.cpu, "s", False)
        yield Figure(f"{name}, memory", peak_megabytes(jobs[0]), peak_megabytes(jobs[1]), "MB",
                     False)


def compile_memory(bench: Bench) -> Figures:
    for name, compiles in bench.compile_inputs():
        plain, translating = map(peak_megabytes, bench.plain_and_translating(compiles))
        yield Figure(name, translating, plain, "MB")


def scaling(bench: Bench) -> Figures:
    out = bench.work / "scaling"
    shutil.rmtree(out, ignore_errors=True)
    timed = [CC, "-w", "-S", f"-fplugin={BUILD / 'stopwatch.so'}", "-fplugin-arg-stopwatch-werror",
             f"-fplugin-arg-stopwatch-out={out}"]
    for name, (shape, small) in inputs.SHAPES.items():
        if not bench.wants(name):
            continue
        seconds, sizes = [], []
        for size in (10 * small, small):
            source = write(out / f"{shape.__name__}-{size}.c", shape(size))
            best = min(float(run(*timed, source, cwd=out).stdout) for _ in range(bench.repeats))
            seconds.append(best / size * 1e6)
            sizes.append(source.with_suffix(".m").stat().st_size / size)
        assert all(sizes), f"{name}: the stopwatch ended the compile before c2m wrote its unit"
        yield Figure(f"{name}, time", seconds[0], seconds[1], "us")
        yield Figure(f"{name}, output", sizes[0], sizes[1], "B")


def against_native(bench: Bench, name: str, program: Path, native: Path, *arguments: Argument,
                   stdin: Path = Job.stdin) -> Figure:
    translated = bench.work / f"{program.stem}-translated"
    c2m("build", program, "-o", translated, timeout=7200)
    ours, theirs = side_by_side(bench.repeats, *(job(bench.work, each, *arguments, stdin=stdin)
                                                 for each in (translated, native)))
    assert ours.output == theirs.output, f"{name}: the output differs from native"
    return Figure(name, ours.cpu, theirs.cpu, "s")


def run_time(bench: Bench) -> Figures:
    work, zlib = bench.work, bench.zlib
    if bench.wants("minigzip"):
        yield against_native(bench, "minigzip", zlib.program, work / "minigzip", stdin=zlib.text)
        run("sh", "-c", "./minigzip <text >1.gz && cat 1.gz 1.gz 1.gz 1.gz 1.gz >5.gz", cwd=work)
        yield against_native(bench, "minigzip -d", zlib.program, work / "minigzip", "-d",
                             stdin=work / "5.gz")
    if bench.wants("interpreter"):
        source = write(work / "interpreter.c", inputs.interpreter())
        run(CC, "-O2", *plugin_flags("scratch"), source, "-o", "interpreter", cwd=work)
        yield against_native(bench, "interpreter", work / "scratch" / "interpreter.m",
                             work / "interpreter", "4000000")
    if bench.wants("objdump -dr"):
        library = run(CC, "-print-file-name=libc.so.6").stdout.strip()
        yield against_native(bench, "objdump -dr", bench.binutils.program, bench.binutils.objdump,
                             "-dr", library)


PROPERTIES = {
    "calls": "alw(calls(longest_match) -> som(returns(deflate)))",
    "data": "define low: deflate_slow::s->lookahead < 262; "
            "define done: returns(main); alw(low -> som(done))",
    "hottest local": "alw(longest_match::cur_match > 1000 -> som(returns(main)))",
}


def monitoring(bench: Bench) -> Figures:
    zlib = bench.zlib
    for name, formula in PROPERTIES.items():
        if not bench.wants(name):
            continue
        verify: list[Argument] = [C2M, "verify", zlib.program, "-e", formula]
        # The first runs fill the cache of built programs.
        report = run("sh", "-c", '"$@" --json=verdict.json <"$0" >/dev/null', zlib.text, *verify,
                     cwd=bench.work, timeout=3600)
        found = re.search(r'"states": *(\d+)', (bench.work / "verdict.json").read_text())
        assert found and int(found[1]) >= 100_000_000, report.stderr
        c2m("run", zlib.program, timeout=3600)
        monitored, plain = side_by_side(bench.repeats, job(bench.work, *verify, stdin=zlib.text),
                                        job(bench.work, C2M, "run", zlib.program, stdin=zlib.text))
        assert monitored.output == plain.output
        yield Figure(f"{name}, {int(found[1]) // 10**6} M states", monitored.cpu, plain.cpu, "s")


def link_time(bench: Bench) -> Figures:
    binutils, work = bench.binutils, bench.work
    link = Job([(work, [C2M, "link", binutils.objdump, "-o", "linked.m"]),
                (work, [C2M, "check", "linked.m"])])
    ours, theirs = side_by_side(bench.repeats, link, compile_job(binutils.compiles, work, "-O0"))
    yield Figure(f"objdump, {len(binutils.compiles)} units", ours.cpu, theirs.cpu, "s")


def build_time(bench: Bench) -> Figures:
    binutils, work = bench.binutils, bench.work
    cache = work / "empty-cache"
    shutil.rmtree(cache, ignore_errors=True)
    build = Job([(work, ["env", f"XDG_CACHE_HOME={cache}", C2M, "build", binutils.objdump, "-o",
                         "objdump-translated"]), (work, ["rm", "-rf", cache])])
    ours, theirs = side_by_side(bench.repeats, build, compile_job(binutils.compiles, work, "-O2"))
    yield Figure("objdump, elapsed", ours.wall, theirs.wall, "s")
    yield Figure("objdump, processor", ours.cpu, theirs.cpu, "s", False)


def output_size(bench: Bench) -> Figures:
    ours = [tokens.msvl_tokens(unit) for unit in bench.zlib.units.glob("*.m")]
    theirs = [tokens.c_tokens(each) for each in bench.zlib.compiles]
    assert len(ours) == len(theirs)
    yield Figure("zlib", sum(n.whole for n in ours), sum(n.whole for n in theirs), "tokens")
    yield Figure("zlib, function bodies", sum(n.functions for n in ours),
                 sum(n.functions for n in theirs), "tokens")


ROWS = {
    "compile": Row("Compile time with the plugin / without, at -O0", 1.15, 1.05, compile_time),
    "memory": Row("Peak compiler memory with the plugin / without", 1.25, 1.10, compile_memory),
    "peer": Row("Frama-C -print / gcc -O0", 0, 0, peer),
    "scale": Row("The plugin's cost for each item, at 10 times the size / at 1", 1.3, 1.0, scaling),
    "run": Row("Run time as MSVL / native at -O2", 1.5, 1.1, run_time),
    "monitor": Row("minigzip monitored for alw(p->som(q)) / unmonitored", 3, 1.5, monitoring),
    **verdicts.ROWS,
    **exploring.ROWS,
    "link": Row("c2m link and check / gcc -O0", 0.25, 0.1, link_time),
    "build": Row("c2m build / the native serial build at -O2", 1.5, 0.7, build_time),
    "tokens": Row("MSVL tokens / preprocessed C tokens", 2.0, 1.3, output_size),
}
