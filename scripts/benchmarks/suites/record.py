"""Times `cachefit record`, MemProf and DHAT on the workloads, against their plain runs."""

import math
import statistics
import time
from dataclasses import dataclass
from pathlib import Path

from ..shell import CACHEFIT, WORKLOADS, BenchError, chosen, print_table, run, scratch
from ..timing import sample

MOST_SLOWDOWN = 1.4
REPEATS = 5
DHAT_LIMIT = 10  # times the plain run
COMMANDS = {
    "plain": ["./plain"],
    "cachefit": [str(CACHEFIT), "record", "--", "./traced"],
    "memprof": ["./memprof"],
}


@dataclass(frozen=True)
class Cost:
    """Medians of the repeats. Times are in units of the plain run next to them."""

    wall: float
    processor: float
    megabytes: float


@dataclass(frozen=True)
class Run:
    wall: float
    processor: float
    kilobytes: int
    output: str


def timed(command: list[str], folder: Path) -> Run:
    (folder / "cachefit.db").unlink(missing_ok=True)
    start = time.perf_counter()
    result = sample(command, folder)
    return Run(time.perf_counter() - start, result.seconds, result.kilobytes, result.output)


def cost(runs: list[Run], plain: list[Run]) -> Cost:
    return Cost(statistics.median(x.wall / y.wall for x, y in zip(runs, plain)),
                statistics.median(x.processor / y.processor for x, y in zip(runs, plain)),
                statistics.median(x.kilobytes for x in runs) / 1024)


def dhat_slowdown(folder: Path, plain_seconds: float) -> float:
    """Infinite if it reaches the limit."""
    start = time.perf_counter()
    result = run(["timeout", "--kill-after=5", f"{DHAT_LIMIT * plain_seconds:.2f}",
                  "valgrind", "--tool=dhat", "./plain"], folder, check=False)
    slowdown = (time.perf_counter() - start) / plain_seconds
    if result.returncode and slowdown < DHAT_LIMIT * 0.99:
        raise BenchError(f"DHAT exited with {result.returncode}\n{result.stderr[-3000:]}")
    return math.inf if result.returncode else slowdown


def measure(name: str) -> tuple[dict[str, Cost], float]:
    with scratch(WORKLOADS / name) as folder:
        run("clang-19 -O2 -pthread app.c -o plain", folder)
        run("clang-19 -O2 -pthread -fmemory-profile app.c -o memprof", folder)
        run([CACHEFIT, "cc", "-O2", "-pthread", "app.c", "-o", "traced"], folder)
        runs: dict[str, list[Run]] = {tool: [] for tool in COMMANDS}
        for _ in range(REPEATS):
            for tool, command in COMMANDS.items():
                runs[tool].append(timed(command, folder))
        if len({each.output for each in runs["plain"] + runs["cachefit"]}) != 1:
            raise BenchError(f"{name} prints something else when it is recorded")
        dhat = dhat_slowdown(folder, statistics.median(each.wall for each in runs["plain"]))
        return {tool: cost(runs[tool], runs["plain"]) for tool in runs}, dhat


def main(names: list[str]) -> bool:
    known = sorted(path.parent.name for path in WORKLOADS.glob("*/app.c"))
    results = {name: measure(name) for name in chosen(names, known)}
    rows = []
    for name, (costs, dhat) in results.items():
        ours, memprof = costs["cachefit"], costs["memprof"]
        rows.append([name, f"{ours.wall:.2f}x ({ours.processor:.2f}x)",
                     f"{memprof.wall:.2f}x ({memprof.processor:.2f}x)",
                     f"over {DHAT_LIMIT}x" if math.isinf(dhat) else f"{dhat:.1f}x",
                     " / ".join(f"{each.megabytes:.0f}" for each in costs.values()),
                     "yes" if ours.wall < min(memprof.wall, dhat) else "no"])
    beats_both = all(row[-1] == "yes" for row in rows)
    means = [statistics.geometric_mean(costs[tool].wall for costs, _ in results.values())
             for tool in ("cachefit", "memprof")]
    is_cheap = means[0] <= MOST_SLOWDOWN
    rows.append(["geometric mean", *(f"{mean:.2f}x" for mean in means), "", "",
                 "yes" if is_cheap else "no"])
    print_table(["program", "cachefit (processor)", "MemProf (processor)", "DHAT",
                 "peak MB: plain / cachefit / MemProf", "met"], rows)
    return beats_both and is_cheap
