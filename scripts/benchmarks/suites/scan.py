"""Times `scan` against `clang -fsyntax-only`, on real projects and on generated ones."""

import json
import os
import statistics
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..projects import BINUTILS, DUKTAPE, OPENVSWITCH
from ..shell import CACHEFIT, chosen, print_table, run, scratch

CLANG = os.environ.get("CLANG", "clang-19")
JOBS = 2
ROUNDS = 3
MOST_MEGABYTES = 1024
# The most that a first scan and a scan with nothing changed may take, as shares of clang's time.
LIMITS = {"openvswitch": (OPENVSWITCH, 1.0, 0.05), "binutils": (BINUTILS, 1.0, 0.05),
          "duktape": (DUKTAPE, 2.5, 0.1)}
SIZES = (100, 1000)
MOST_GROWTH = 1.2  # over the growth of the project


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # of the largest process


def cost_of(command: Sequence[str | Path], folder: Path) -> Cost:
    start = time.monotonic()
    result = run(["time", "--format", "\n%M", *command], folder)
    return Cost(time.monotonic() - start, int(result.stderr.split()[-1]) / 1024)


def scans(folder: Path) -> tuple[Cost, Cost]:
    """A first scan, and one with nothing changed."""
    with scratch() as own:
        command: list[str | Path] = [CACHEFIT, "scan", "-j", str(JOBS), "--db", own / "scan.db"]
        return cost_of(command, folder), cost_of(command, folder)


def resident_megabytes(process: int) -> float:
    """Of the process and its descendants. A page that they share counts for each."""
    try:
        pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    except OSError:
        return 0
    return (pages * os.sysconf("SC_PAGE_SIZE") / 2**20
            + sum(resident_megabytes(int(child)) for child in children))


def peak_megabytes(folder: Path) -> float:
    """Of a first scan with all its workers, looked at every 10 ms."""
    peak = 0.0
    with scratch() as own, subprocess.Popen(
            [CACHEFIT, "scan", "-j", str(JOBS), "--db", own / "scan.db"], cwd=folder,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as scan:
        while scan.poll() is None:
            peak = max(peak, resident_megabytes(scan.pid))
            time.sleep(0.01)
    return peak


def syntax_commands(folder: Path) -> dict[tuple[str, ...], str]:
    """Each distinct command that compiles C, with its folder."""
    commands = {}
    for entry in json.loads((folder / "compile_commands.json").read_text()):
        words, flags = iter(entry["arguments"][1:]), []
        for word in words:
            if word in ("-o", "-MF", "-MT"):
                next(words)
            elif not word.startswith(("-M", "-W")) and not word.endswith(".c"):
                flags.append(word)
        if entry["file"].endswith(".c") and Path(entry["file"]).exists():
            commands[CLANG, "-fsyntax-only", "-w", *flags, entry["file"]] = entry["directory"]
    return commands


def syntax_seconds(folder: Path) -> float:
    commands = syntax_commands(folder)
    start = time.monotonic()
    for command, directory in commands.items():
        run(command, Path(directory))
    return time.monotonic() - start


def real_row(name: str) -> list[str]:
    project, most_first, most_again = LIMITS[name]
    folder = project.built()
    rounds = [(syntax_seconds(folder), *scans(folder)) for _ in range(ROUNDS)]
    first = statistics.median(cost.seconds / clang for clang, cost, _ in rounds)
    again = statistics.median(cost.seconds / clang for clang, _, cost in rounds)
    peak = peak_megabytes(folder)
    is_met = first <= most_first and again <= most_again and peak < MOST_MEGABYTES
    return [name, str(len(syntax_commands(folder))), f"{first:.2f}x", f"{again:.1%}",
            f"{peak:.0f} MB", "yes" if is_met else "no"]


def generate(folder: Path, files: int) -> None:
    """Each file has structs of its own, and uses those of the file before it."""
    for number in range(files):
        names = [f"s{number}_{k}" for k in range(10)]
        (folder / f"h{number}.h").write_text("".join(
            f"struct {name} {{ struct {name} *next; long key, count; char text[40]; }};\n"
            f"long sum_{name}(struct {name} *p);\n" for name in names))
        earlier = max(number - 1, 0)
        (folder / f"f{number}.c").write_text(
            f'#include <stdlib.h>\n#include "h{number}.h"\n'
            + (f'#include "h{earlier}.h"\n' if number else "") + "".join(
                f"long sum_{name}(struct {name} *p) {{\n"
                f"    long sum = sum_s{earlier}_{k}(calloc(1, sizeof(struct s{earlier}_{k})));\n"
                + "    for (; p; p = p->next) sum += p->key * p->count++ + p->text[0];\n" * 10
                + "    return sum;\n}\n" for k, name in enumerate(names)))
    (folder / "compile_commands.json").write_text(json.dumps([
        {"directory": str(folder), "file": f"f{number}.c", "command": f"cc -c f{number}.c"}
        for number in range(files)]))


def is_linear() -> bool:
    costs = []
    for files in SIZES:
        with scratch() as folder:
            generate(folder, files)
            costs.append((*scans(folder), cost_of([CACHEFIT, "advise", "-j", str(JOBS)], folder)))
    growths = [(large.seconds / small.seconds, large.megabytes / small.megabytes)
               for small, large in zip(*costs)]
    print_table([f"{SIZES[1]} generated files over {SIZES[0]}", "time", "memory"],
                [[step, f"{seconds:.1f}x", f"{memory:.1f}x"] for step, (seconds, memory)
                 in zip(("first scan", "nothing changed", "scan and advise"), growths)])
    return all(ratio <= MOST_GROWTH * SIZES[1] / SIZES[0] for pair in growths for ratio in pair)


def main(names: list[str]) -> bool:
    names = chosen(names, [*LIMITS, "generated"])
    rows = [real_row(name) for name in names if name in LIMITS]
    if rows:
        print_table(["project", "files", "first scan", "nothing changed", "peak memory", "met"],
                    rows)
    return ("generated" not in names or is_linear()) and all(row[-1] == "yes" for row in rows)
