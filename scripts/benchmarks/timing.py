"""Timing two programs against each other."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage

from .shell import run

PAIRS = 9


@dataclass(frozen=True)
class Sample:
    seconds: float  # of the processor, in the program and in the kernel
    kilobytes: int  # the peak of resident memory
    output: str


@dataclass(frozen=True)
class Comparison:
    speedups: list[float]  # one for each pair of runs
    memory: float  # the second program's peak over the first's
    is_same: bool

    @property
    def speedup(self) -> float:
        return statistics.median(self.speedups)

    def __str__(self) -> str:
        return f"{self.speedup:.2f}x ({min(self.speedups):.2f}-{max(self.speedups):.2f})"


def children_seconds() -> float:
    usage = getrusage(RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def sample(command: Sequence[str], folder: Path) -> Sample:
    # A child of Python starts with Python's peak memory as its own, so GNU time goes between.
    start = children_seconds()
    result = run(["time", "--format", "\n%M", *command], folder)
    return Sample(children_seconds() - start, int(result.stderr.split()[-1]), result.stdout)


def compare(before: Sequence[str], after: Sequence[str], folder: Path,
            pairs: int = PAIRS) -> Comparison:
    """Runs them in turns, so that a change in the machine's load falls on both."""
    old, new = zip(*((sample(before, folder), sample(after, folder)) for _ in range(pairs)))
    return Comparison([x.seconds / y.seconds for x, y in zip(old, new)],
                      max(y.kilobytes for y in new) / max(x.kilobytes for x in old),
                      len({each.output for each in old + new}) == 1)
