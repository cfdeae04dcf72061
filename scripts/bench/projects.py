"""Prepares the real programs that are measured, once for all rows."""
import random
import re
import shlex
import shutil
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from corpus.suites import unpacked
from harness import CC, ROOT, Argument, c2m, gcc, run

from .measure import Job


@dataclass
class Compile:
    folder: Path
    source: Path
    flags: list[str]  # -D and -I


def compile_job(compiles: list[Compile], work: Path, *flags: Argument) -> Job:
    return Job([(each.folder, [CC, "-w", *each.flags, *flags, "-c", each.source, "-o",
                               work / f"{each.source.stem}.o"]) for each in compiles])


class Zlib:
    def __init__(self, work: Path) -> None:
        self.work = work
        folder = unpacked("binutils") / "zlib"
        sources = [*sorted(folder.glob("*.c")), folder / "test" / "minigzip.c"]
        self.flags = [f"-I{folder}", "-D_LARGEFILE64_SOURCE=1"]
        self.compiles = [Compile(work, source, self.flags) for source in sources
                         if source.name not in ("example.c", "minigzip.c") or source == sources[-1]]

    @cached_property
    def units(self) -> Path:
        """Compiling also gives the native minigzip."""
        units = self.work / "zlib-msvl"
        shutil.rmtree(units, ignore_errors=True)
        gcc("-O2", "-w", *self.flags, *(each.source for each in self.compiles), "-o", "minigzip",
            out=units, cwd=self.work, timeout=3600)
        return units

    @cached_property
    def program(self) -> Path:
        c2m("link", self.units, "-o", self.work / "minigzip.m")
        return self.work / "minigzip.m"

    @cached_property
    def text(self) -> Path:
        """20 MB of binutils' sources."""
        sources = sorted(unpacked("binutils").glob("bfd/*.c"))
        random.Random(1).shuffle(sources)
        data = b"".join(source.read_bytes() for source in sources)
        (self.work / "text").write_bytes((data * 2)[:20_000_000])
        return self.work / "text"


class Binutils:
    """The build that scripts/check-binutils leaves."""

    def __init__(self, tree: Path, work: Path) -> None:
        self.tree, self.work = tree, work

    @cached_property
    def objdump(self) -> Path:
        path = self.tree / "objects" / "binutils" / "objdump"
        if not path.exists():
            run(ROOT / "scripts" / "check-binutils", self.tree, "objdump", timeout=7200)
        return path

    @cached_property
    def program(self) -> Path:
        c2m("link", self.objdump, "-o", self.work / "objdump.m")
        return self.work / "objdump.m"

    def compile_of(self, folder: Path, source: str, target: str) -> Compile:
        """Asks make for the flags with which it compiles a source."""
        target = Path(target).name
        if (folder / target).with_suffix(".lo").exists():
            target = str(Path(target).with_suffix(".lo"))
        recipe = run("make", "-n", "V=1", "CC=THE-CC", "-W", source, "-W", Path(source).name,
                     "Makefile", target, cwd=folder).stdout.replace("\\\n", " ")
        words = shlex.split(re.findall("THE-CC (.*)", recipe)[-1])
        return Compile(folder, folder / source, [w for w in words if w.startswith(("-D", "-I"))])

    @cached_property
    def readelf(self) -> Compile:
        source = unpacked("binutils") / "binutils" / "readelf.c"
        return self.compile_of(self.objdump.parent, str(source), "readelf.o")

    @cached_property
    def compiles(self) -> list[Compile]:
        """Those of the units that c2m links into objdump."""
        linked = set(re.findall(r'^//@ file \S+ "(.*)"', self.program.read_text("latin-1"), re.M))
        found: dict[str, Compile] = {}
        for unit in sorted(self.tree.glob("msvl/*.m")):
            head = dict(re.findall(r'^//@ (source|object|directory) "(.*)"',
                                   unit.read_text("latin-1"), re.M))
            folder, source = Path(head["directory"]), head["source"]
            if source in linked and source not in found:
                found[source] = self.compile_of(folder, source, head["object"])
        return list(found.values())
