"""What a row of the benchmark table is made of."""
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

from harness import plugin_flags

from .measure import Job
from .projects import Binutils, Compile, Zlib, compile_job


@dataclass
class Bench:
    work: Path
    repeats: int
    only: str
    zlib: Zlib
    binutils: Binutils

    def wants(self, name: str) -> bool:
        return self.only in name

    def compile_inputs(self) -> Iterator[tuple[str, list[Compile]]]:
        if self.wants("zlib"):
            yield "zlib", self.zlib.compiles
        if self.wants("readelf.c"):
            yield "readelf.c", [self.binutils.readelf]

    def plain_and_translating(self, compiles: list[Compile]) -> list[Job]:
        return [compile_job(compiles, self.work, "-O0"),
                compile_job(compiles, self.work, "-O0", *plugin_flags(self.work / "scratch"))]


@dataclass
class Figure:
    input: str
    measured: float
    base: float
    unit: str
    is_judged: bool = True  # a peer's figure, or one for information, has no bar


Figures = Iterator[Figure]


@dataclass
class Row:
    title: str
    must: float
    goal: float
    figures: Callable[[Bench], Figures]
