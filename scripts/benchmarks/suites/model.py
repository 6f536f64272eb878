"""Compares the predicted miss ratio of the advice with cachegrind's for the rebuilt program."""

import json
import re
from pathlib import Path

from ..projects import DRIVERS
from ..shell import CACHEFIT, WORKLOADS, BenchError, chosen, print_table, run, scratch

ARGUMENT = "14"
TOLERANCE = 0.10
LINE, WAYS, FIRST_LEVEL, LAST_LEVEL = 64, 8, 32 << 10, 512 << 10
MACHINE = {
    "line_size": LINE,
    "page_size": 4096,
    "caches": [{"size": FIRST_LEVEL, "ways": WAYS, "latency": 4},
               {"size": LAST_LEVEL, "ways": WAYS, "latency": 14}],
    "memory_latency": 250,
}


def simulate(folder: Path) -> tuple[str, int]:
    """Builds and runs the program; returns its output and last-level data misses."""
    run("gcc -O2 app.c -o app", folder)
    result = run(["valgrind", "--tool=cachegrind", "--cache-sim=yes",
                  "--cachegrind-out-file=cachegrind.out", f"--D1={FIRST_LEVEL},{WAYS},{LINE}",
                  f"--LL={LAST_LEVEL},{WAYS},{LINE}", "./app", ARGUMENT], folder)
    misses = re.search(r"LLd misses: +([\d,]+)", result.stderr)
    if not misses:
        raise BenchError(f"cachegrind printed no misses:\n{result.stderr}")
    return result.stdout, int(misses[1].replace(",", ""))


def predict(folder: Path) -> tuple[str, float]:
    """The changes that `rewrite` will make, and the miss ratio from the sum of their savings."""
    run([CACHEFIT, "cc", "-O2", "app.c", "-o", "traced"], folder)
    run([CACHEFIT, "record", "--", "./traced", ARGUMENT], folder)
    report = run([CACHEFIT, "advise", "--machine", "machine.json", "--format", "json"], folder)
    best = [record["advice"][0] for record in json.loads(report.stdout)["structs"]
            if record["advice"]]
    return (", ".join(advice["change"] for advice in best) or "none",
            1 - sum(1 - advice["miss_ratio"] for advice in best))


def compare(name: str, source: Path) -> tuple[list[object], bool]:
    """The table's row, and whether it passes. Only the workloads can fail the suite."""
    with scratch(source) as folder:
        (folder / "machine.json").write_text(json.dumps(MACHINE))
        changes, predicted = predict(folder)
        output, before = simulate(folder)
        run([CACHEFIT, "rewrite", "--machine", "machine.json", "--in-place"], folder)
        new_output, after = simulate(folder)
    if new_output != output:
        raise BenchError(f"{name} prints something else after the rewrite")
    passed = abs(predicted - after / before) <= TOLERANCE
    return ([name, changes, f"{predicted:.2f}", f"{after / before:.2f}",
             "yes" if passed else "no"], passed or source.parent != WORKLOADS)


def main(names: list[str]) -> bool:
    sources = [*sorted(WORKLOADS.glob("*/app.c")), *sorted(DRIVERS.glob("advice/*/app.c"))]
    folders = {source.parent.name: source.parent for source in sources
               if "pthread_create" not in source.read_text()}
    results = [compare(name, folders[name]) for name in chosen(names, folders)]
    print_table(["program", "advice", "`miss_ratio`", "cachegrind", f"within {TOLERANCE:.2f}"],
                [row for row, _ in results])
    return all(passed for _, passed in results)
