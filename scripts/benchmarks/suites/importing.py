"""Compares the advice from imported traces with that from `record`, and times a long import."""

import json
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from random import Random

from ..shell import CACHEFIT, WORKLOADS, BenchError, chosen, print_table, run, scratch
from ..timing import sample
from .model import ARGUMENT, MACHINE, simulate

PROGRAMS = ["flows", "phases"]
COMPILERS = {"gcc": "gcc -O2 -g", "clang": "clang-19 -O2 -gdwarf-4"}
LEAST_SHARE = 0.9
PERIOD = 1000
MEGABYTE = 10**6
SOURCES = {b"L": "68100142 |OP LOAD|LVL L1 hit|SNP None|TLB L1 hit|LCK No|BLK  N/A",
           b"S": "5080144 |OP STORE|LVL L1 hit|SNP N/A|TLB N/A|LCK N/A|BLK  N/A"}


def trace(folder: Path, compiler: str) -> None:
    run(f"{COMPILERS[compiler]} app.c -o plain", folder)
    run(f"valgrind --tool=lackey --trace-mem=yes -v -v --log-file=trace.txt ./plain {ARGUMENT}",
        folder)


def accesses(path: Path) -> Iterator[tuple[bytes, bytes, bytes]]:
    """The instruction's row, L or S, and the access's row, for each access of a lackey trace."""
    instruction = b""
    with path.open("rb") as rows:
        for row in rows:
            if row.startswith(b"I "):
                instruction = row
            elif row.startswith((b" L", b" S")):
                yield instruction, row[1:2], row
            elif row.startswith(b" M"):
                yield from ((instruction, kind, row) for kind in SOURCES)


def thin(folder: Path) -> None:
    """Writes one access in PERIOD, at random, as perf script would."""
    with (folder / "trace.txt").open(errors="replace") as rows:
        text = re.search(r"svma (0x\w+), avma (0x\w+)", rows.read(1 << 20))
    if not text:
        raise BenchError("Valgrind did not say where the program was loaded")
    start = int(text[2], 16) - int(text[1], 16) + 0x1000
    random = Random(1)
    with (folder / "perf.txt").open("w") as out:
        print(f"7/7 0.000000: PERF_RECORD_MMAP2 7/7: [{start:#x}(0x1000) @ 0x1000 fe:00 1 1]: "
              f"r-xp {folder / 'plain'}", file=out)
        for number, (instruction, kind, row) in enumerate(accesses(folder / "trace.txt")):
            if random.random() * PERIOD < 1:
                ip, address = (int(line[3:].split(b",")[0], 16) for line in (instruction, row))
                print(f"7/7 {1 + number / 1e8:.6f}: {PERIOD} cpu/mem-loads/P: {address:x} "
                      f"{SOURCES[kind]} {ip:x}", file=out)


def misses_after(folder: Path, *profile: str) -> int:
    """Applies the advice from one profile to a copy, and counts that program's misses."""
    (folder / "cachefit.db").unlink(missing_ok=True)
    run([CACHEFIT, "scan", "app.c"], folder)
    run([CACHEFIT, *profile], folder)
    with scratch() as copy:
        shutil.copy(folder / "app.c", copy)
        run([CACHEFIT, "rewrite", "--machine", "machine.json", "--out-dir", copy], folder)
        return simulate(copy)[1]


def compare(name: str) -> Iterator[tuple[list[object], bool]]:
    with scratch(WORKLOADS / name) as folder:
        (folder / "machine.json").write_text(json.dumps(MACHINE))
        before = simulate(folder)[1]
        run([CACHEFIT, "cc", "-O2", "app.c", "-o", "traced"], folder)
        saved = before - misses_after(folder, "record", "--", "./traced", ARGUMENT)
        for compiler in COMPILERS:
            trace(folder, compiler)
            thin(folder)
            shares = [(before - misses_after(folder, *profile)) / saved
                      for profile in (["import", "trace.txt"], ["import", "perf.txt"],
                                      ["record", "--with", "perf", "--", "./plain", "17"])]
            yield ([name, compiler, f"{saved / before:.0%}", *(f"{x:.0%}" for x in shares)],
                   min(shares[:2]) >= LEAST_SHARE)


def time_imports() -> bool:
    """Imports the start of a trace of flows, and the whole trace several times over."""
    rows, peaks, rate = [], [], 0.0
    with scratch(WORKLOADS / "flows") as folder:
        trace(folder, "gcc")
        run([CACHEFIT, "scan", "app.c"], folder)
        for size in (100, 1000):
            run(f"while cat trace.txt; do :; done | head -c {size * MEGABYTE} > long.txt", folder)
            taken = sample([str(CACHEFIT), "import", "long.txt"], folder)
            rate = size / taken.seconds
            peaks.append(taken.kilobytes)
            rows.append([size, f"{rate:.0f}", taken.kilobytes // 1024])
    print_table(["trace, MB", "MB per processor second", "peak memory, MB"], rows)
    return rate >= 150 and peaks[1] <= 1.1 * peaks[0]


def main(names: list[str]) -> bool:
    parts = chosen(names, [*PROGRAMS, "speed"])
    results = [result for name in parts if name in PROGRAMS for result in compare(name)]
    if results:
        print_table(["program", "traced build", "misses saved by `record`", "full trace",
                     f"1 in {PERIOD:,}", "`--with perf`"], [row for row, _ in results])
    return ("speed" not in parts or time_imports()) and all(passed for _, passed in results)
