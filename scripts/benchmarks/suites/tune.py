"""Runs tune with no hints on the workloads and on real projects, and checks each patch."""

import json
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..projects import BINUTILS, DUKTAPE, JOBS, OPENVSWITCH, UTHASH, Project
from ..shell import CACHEFIT, WORKLOADS, chosen, print_table, run, scratch

FLAGS = "-O2"
WORKLOAD_BUILD = f"cc {FLAGS} app.c -o app -pthread"
LEAST_SPEEDUPS = {"flows": 1.3, "ledger": 1.6, "particles": 2.5, "inboxes": 6.0, "pipeline": 2.0}
TIGHT_REPEATS = 10
PHASES_MISSES = 0.35
PROFILED_FUNCTIONS = 5000
# Not every Makefile knows which headers its objects depend on.
CLEAN = "find . \\( -name '*.o' -o -name '*.lo' \\) -delete"


@dataclass(frozen=True)
class Job:
    build: str
    run: str
    test: str = ""
    budget: int = 300
    results: str = "cat"  # a filter that keeps the run's repeatable lines


@dataclass(frozen=True)
class Row:
    name: str
    target: str
    passed: bool
    kept: str
    measured: str
    seconds: str = ""


def write_profiled_program(folder: Path) -> None:
    """gprof's input: a program with many functions, and the profile of one run."""
    count = PROFILED_FUNCTIONS
    lines = [f"void leaf{i}(void) {{}}" for i in range(count)]
    for i in range(count):
        calls = " ".join(f"leaf{(i * 7919 * k + k) % count}();" for k in range(1, 5))
        lines.append(f"void caller{i}(void) {{ {calls} }}")
    lines.append("int main(void) { " + " ".join(f"caller{i}();" for i in range(count)) + " }")
    (folder / "profiled.c").write_text("\n".join(lines) + "\n")
    # The C library's table of calls is sized by the code, so the functions are spread out.
    run("gcc -pg -no-pie -falign-functions=128 profiled.c -o profiled && ./profiled && "
        "rm profiled.c", folder)


REAL: dict[str, tuple[Project, Job, Callable[[Path], None] | None]] = {
    "uthash": (UTHASH, Job(UTHASH.build.format(flags=FLAGS), "./count 500000"), None),
    "duktape": (DUKTAPE, Job(DUKTAPE.build.format(flags=FLAGS), "./evaluate chase.js 400000",
                             test="./evaluate features.js 1", budget=600), None),
    "gprof": (BINUTILS, Job(f"make -j{JOBS} -C build MAKEINFO=true all-gprof",
                            "build/gprof/gprof -b profiled gmon.out", budget=1500),
              write_profiled_program),
    "openvswitch": (OPENVSWITCH, Job(
        OPENVSWITCH.build, "build/tests/ovstest test-classifier benchmark 100000 10 30 1 300000",
        test="build/tests/ovstest test-classifier miniflow", budget=1500, results="grep hits"),
        None),
}


def tune(job: Job, folder: Path) -> tuple[dict[str, Any], bool]:
    """tune's report, and whether its patch applies, builds and gives the same results."""
    with tempfile.NamedTemporaryFile(suffix=".patch") as patch:
        test = ["--test", job.test] if job.test else []
        report: dict[str, Any] = json.loads(run(
            [CACHEFIT, "tune", "--build", job.build, "--run", job.run, *test, "--budget",
             str(job.budget), "--format", "json", "-o", patch.name], folder).stdout)
        if report["patch"] == "":
            return report, True
        results = f"{job.run} | {job.results}"
        run(job.build, folder)
        before = run(results, folder).stdout
        run(f"patch -p1 < '{patch.name}' && {CLEAN} && {job.build} && {job.test or ':'}", folder)
        return report, run(results, folder).stdout == before


def kept_of(report: dict[str, Any]) -> dict[str, Any] | None:
    return next((each for each in report["candidates"] if each["status"] == "kept"), None)


def row_of(name: str, job: Job, folder: Path, least: float | None) -> Row:
    report, is_same = tune(job, folder)
    kept = kept_of(report)
    target = f"{least:g}x" if least else "same results"
    seconds = f"{report['seconds']:.0f} s"
    if not kept:
        return Row(name, target, least is None, f"none of {len(report['candidates'])}", "", seconds)
    timing = kept["runs"][0]
    label = ", ".join(f"{part['name']}: {'+'.join(part['changes'])}" for part in kept["structs"])
    return Row(name, target, is_same and timing["speedup"] >= (least or 1), label,
               f"{timing['speedup']:.2f}x ({timing['low']:.2f}-{timing['high']:.2f})", seconds)


def measure_workload(name: str) -> Row:
    with scratch(WORKLOADS / name) as folder:
        return row_of(name, Job(WORKLOAD_BUILD, "./app"), folder, LEAST_SPEEDUPS[name])


def measure_tight(name: str) -> Row:
    empty = 0
    for _ in range(TIGHT_REPEATS):
        with scratch(WORKLOADS / name) as folder:
            empty += tune(Job(WORKLOAD_BUILD, "./app"), folder)[0]["patch"] == ""
    return Row(name, "an empty patch", empty == TIGHT_REPEATS, "",
               f"empty in {empty} of {TIGHT_REPEATS} runs")


def last_level_misses(folder: Path) -> int:
    said = run(f"{WORKLOAD_BUILD} && valgrind --tool=cachegrind --cache-sim=yes --I1=32768,8,64 "
               "--D1=32768,8,64 --LL=524288,8,64 --cachegrind-out-file=/dev/null ./app 14",
               folder).stderr
    return int(re.findall(r"LLd misses: +([\d,]+)", said)[0].replace(",", ""))


def measure_phases(name: str) -> Row:
    """Its gain is too small for most clocks, so it is judged by the misses after `rewrite`."""
    with scratch(WORKLOADS / name) as folder:
        before = last_level_misses(folder)
        run(f"'{CACHEFIT}' {WORKLOAD_BUILD} && '{CACHEFIT}' record -- ./app 14 && "
            f"'{CACHEFIT}' rewrite --in-place", folder)
        ratio = last_level_misses(folder) / before
    return Row(name, f"misses {PHASES_MISSES}x", ratio <= PHASES_MISSES, "the advice",
               f"misses {ratio:.2f}x (simulated)")


def measure_real(name: str) -> Row:
    project, job, write_input = REAL[name]
    with scratch() as folder:
        project.unpack_into(folder)
        run(project.configure.format(flags=FLAGS), folder)
        if write_input:
            write_input(folder)
        return row_of(name, job, folder, None)


MEASURES: dict[str, Callable[[str], Row]] = {
    **dict.fromkeys(LEAST_SPEEDUPS, measure_workload),
    "phases": measure_phases,
    "tight": measure_tight,
    **dict.fromkeys(REAL, measure_real),
}


def main(names: list[str]) -> bool:
    rows = []
    for name in chosen(names, MEASURES):
        rows.append(MEASURES[name](name))
        print(f"{name}: {rows[-1].measured or 'no gain'}", flush=True)
    print_table(["program", "kept", "measured", "tune took", "target", "met"],
                [[row.name, row.kept, row.measured, row.seconds, row.target,
                  "yes" if row.passed else "no"] for row in rows])
    return all(row.passed for row in rows)
