"""Compares the search for an order with the optimum and with simple orders, and times it."""

from pathlib import Path

from ..projects import DRIVERS
from ..shell import CACHEFIT, ROOT, chosen, print_table, run, scratch

TRIALS = {"4": 500, "6": 500, "7": 500, "8": 500, "20": 100, "100": 20, "500": 10}  # by fields
MOST_OVER_OPTIMUM = 1.01
MOST_SECONDS = 1.0


def build(folder: Path) -> None:
    libraries = [CACHEFIT.parent / "lib" / f"lib{name}.a" for name in ("advise", "model", "base")]
    unit = ROOT / "tests" / "unit"
    run(["cc", "-O2", "-D_GNU_SOURCE", f"-I{ROOT}/lib", f"-I{unit}", unit / "search_trial.c",
         DRIVERS / "search" / "trials.c", *libraries, "-lcjson", "-lm", "-o", "trials"], folder)


def measure(folder: Path, fields: str) -> tuple[list[object], bool]:
    output = run([folder / "trials", fields, str(TRIALS[fields])], folder).stdout
    trials = [[float(word) for word in line.split()] for line in output.splitlines()]
    over_optimum = [found / optimum for found, optimum, _, _ in trials if optimum]
    over_simple = [found / simple for found, _, simple, _ in trials if simple]
    seconds = max(trial[3] for trial in trials)
    passed = (max(over_optimum, default=1) <= MOST_OVER_OPTIMUM and max(over_simple) <= 1
              and seconds < MOST_SECONDS)
    return ([fields, len(trials), f"{max(over_optimum):.3f}" if over_optimum else "",
             f"{sum(over_simple) / len(over_simple):.3f}", f"{max(over_simple):.3f}",
             f"{seconds:.2f}"], passed)


def main(names: list[str]) -> bool:
    with scratch() as folder:
        build(folder)
        results = [measure(folder, fields) for fields in chosen(names, TRIALS)]
    print_table(["fields", "profiles", "over the optimum, worst", "over the simple orders, mean",
                 "worst", "CPU seconds, worst"], [row for row, _ in results])
    return all(passed for _, passed in results)
