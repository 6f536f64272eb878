"""Shuffles every safe struct of real projects, and runs their own tests."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ..projects import BINUTILS, DUKTAPE, JOBS, OPENVSWITCH, Project
from ..shell import CACHEFIT, chosen, print_table, run, scratch

SEEDS = (1, 2, 3)
LEAST_SHARE = 1 / 3
# Not every Makefile knows which headers its objects depend on.
CLEAN = "find . \\( -name '*.o' -o -name '*.lo' \\) -delete"


@dataclass(frozen=True)
class Trial:
    project: Project
    rebuild: str
    tests: tuple[str, ...]  # each must give the same exit status and output as before


OVS_TESTS = ("test-hmap", "test-hindex", "test-list", "test-heap insert-delete-every-order",
             "test-classifier miniflow", "test-cmap check 1", "test-ccmap check 1",
             "test-classifier many-rules-in-two-tables", "test-classifier rule-replacement",
             "test-classifier minimask_combine", "test-skiplist", "test-hash", "test-csum",
             "test-ofpbuf", "test-rcu", "test-id-fpool check", "test-mpsc-queue check")

TRIALS = {trial.project.name: trial for trial in (
    Trial(DUKTAPE, DUKTAPE.build.format(flags="-O1"),
          ("./evaluate chase.js 400000", "./evaluate features.js 1")),
    Trial(OPENVSWITCH, OPENVSWITCH.build,
          tuple(f"build/tests/ovstest {test}" for test in OVS_TESTS)),
    Trial(BINUTILS, f"make -j{JOBS} -C build MAKEINFO=true all-gas",
          ("make -C build/libiberty check 2>&1 | grep -E '^(PASS|FAIL)|tests, .* failures'",
           "rm -f build/gas/testsuite/gas.sum; make -C build/gas MAKEINFO=true check >&2; "
           "grep -E '^[A-Z]+: ' build/gas/testsuite/gas.sum")),
)}


def results(trial: Trial, folder: Path) -> list[tuple[int, str]]:
    outcomes = [run(test, folder, check=False) for test in trial.tests]
    return [(outcome.returncode, outcome.stdout) for outcome in outcomes]


def commonest_blockers(folder: Path) -> str:
    """Counts each struct once for each kind of blocker that rules out reordering it."""
    report = json.loads(run([CACHEFIT, "advise", "--format", "json"], folder).stdout)
    kinds: Counter[str] = Counter()
    for struct in report["structs"]:
        kinds.update({blocker["kind"] for blocker in struct["blockers"]
                      if blocker["change"] == "reorder"})
    return ", ".join(f"{kind} {count}" for kind, count in kinds.most_common(4))


def try_seed(trial: Trial, folder: Path, seed: int,
             before: list[tuple[int, str]]) -> tuple[int, int, list[str]]:
    """The structs shuffled, the structs in all, and the tests whose results changed."""
    patch = f"shuffle-{seed}.patch"
    said = run([CACHEFIT, "rewrite", "--shuffle", str(seed), "-o", patch], folder).stderr
    shuffled, total = map(int, re.findall(r"shuffled (\d+) of (\d+)", said)[0])
    run(f"patch -p1 < {patch} && {CLEAN} && {trial.rebuild}", folder)
    after = results(trial, folder)
    run(f"patch -R -p1 < {patch}", folder)
    return shuffled, total, [test for test, old, new in zip(trial.tests, before, after)
                             if old != new]


def main(names: list[str]) -> bool:
    rows = []
    passed = True
    for name in chosen(names, TRIALS):
        trial = TRIALS[name]
        with scratch() as folder:
            trial.project.copy_built(folder)
            blockers = commonest_blockers(folder)
            before = results(trial, folder)
            failing = [test for test, (status, _) in zip(trial.tests, before) if status]
            lines = sum(len(output.splitlines()) for _, output in before)
            print(f"{name}: {len(before)} commands give {lines} lines; failing: {failing}",
                  flush=True)
            for seed in SEEDS:
                shuffled, total, changed = try_seed(trial, folder, seed, before)
                passed &= not failing and not changed and shuffled >= LEAST_SHARE * total
                rows.append([name, seed, f"{shuffled} of {total} ({shuffled / total:.0%})",
                             "; ".join(changed) or "none", blockers])
    print_table(["project", "seed", "shuffled", "changed results", "commonest blockers"], rows)
    return passed
