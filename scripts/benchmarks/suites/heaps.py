"""Checks and measures pollution control and the scratchpad heap."""

import itertools
import json
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from ..figures import Figure
from ..projects import BINUTILS, DRIVERS, DUKTAPE, UTHASH
from ..shell import CACHEFIT, ROOT, WORKLOADS, BenchError, chosen, run, scratch
from ..timing import compare
from .tune import write_profiled_program

CLANG = os.environ.get("CLANG", "clang-19")
POLLUTION = DRIVERS / "pollution"
RUNTIME = ROOT / "lib" / "runtime" / "scratchpad"
SHIM = f"LD_PRELOAD={CACHEFIT.parent}/libcachefit-colour.so"
LEAST_MISS_RATE = 0.9
SINGLE_THREADED = {"flows": "12", "inboxes": "8", "ledger": "12", "particles": "11", "phases": "11",
                   "tight": "15", "uthash": "5000"}


@dataclass(frozen=True)
class Block:
    """One large block, as the simulation of every access saw it."""

    size: int
    requests: int
    misses: int
    frames: tuple[str, ...]


def sources_into(folder: Path, name: str) -> list[str]:
    if name in ("uthash", "duktape"):
        (UTHASH if name == "uthash" else DUKTAPE).unpack_into(folder)
        return sorted(path.name for path in folder.glob("*.c"))
    shutil.copy((POLLUTION if name == "pollution" else WORKLOADS / name) / "app.c", folder)
    return ["app.c"]


def advised(folder: Path, sources: list[str], arguments: str) -> dict[str, Any]:
    run([CACHEFIT, "cc", "-O1", "-I.", *sources, "-lm", "-o", "traced"], folder)
    run([CACHEFIT, "record", "--", "./traced", *arguments.split()], folder)
    report: dict[str, Any] = json.loads(run(
        [CACHEFIT, "advise", "--polluters", "--machine", POLLUTION / "machine.json", "--format",
         "json"], folder).stdout)
    return report


def build_truth(folder: Path, sources: list[str]) -> None:
    run([CLANG, "-O2", "-c", POLLUTION / "truth.c"], folder)
    run([CLANG, "-O1", "-gdwarf-4", "-I.", "-no-pie", "-fno-sanitize-link-runtime",
         "-fsanitize-coverage=func,trace-loads,trace-stores", *sources, "truth.o", "-lm",
         "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc", "-o", "truth"],
        folder)


def true_blocks(folder: Path, arguments: str, restricted: str = "") -> list[Block]:
    run(f"RESTRICT=' {restricted} ' ./truth {arguments}", folder)
    rows = [line.split() for line in (folder / "truth.txt").read_text().splitlines()]
    frames = {}
    for calls in {tuple(row[3:]) for row in rows}:
        lines = run(["addr2line", "-i", "-e", "truth", *calls], folder).stdout
        frames[calls] = tuple(re.findall(rf"^{folder}/(?:\./)?(\S+:[1-9]\d*)", lines, re.M)[:10])
    return [Block(int(row[0]), int(row[1]), int(row[2]), frames[tuple(row[3:])]) for row in rows]


def is_judged_right(block: Block, report: dict[str, Any]) -> bool:
    """Builds differ in their tail calls, so the context with most frames in common is taken."""
    context = max(report["contexts"], key=lambda each: (
        len(set(each["frames"]) & set(block.frames)), -len(each["frames"])))
    return bool(context["polluter"] == (block.misses >= LEAST_MISS_RATE * block.requests))


def victim_figures(folder: Path, report: dict[str, Any]) -> list[Figure]:
    sizes = [context["size"] for context in report["contexts"] if context["polluter"]]
    open_, restricted = (sum(block.misses for block in true_blocks(folder, "", listed)
                             if block.size not in sizes)
                         for listed in ("", " ".join(map(str, sizes))))
    return [Figure("victim_miss_gain", report["open_misses"] / report["restricted_misses"],
                   "a hot table's simulated misses beside streams, open over restricted", 1.5),
            Figure("victim_miss_gain_exact", open_ / restricted,
                   "the same from a simulation of every access")]


def contexts() -> list[Figure]:
    programs = {"pollution": "", "flows": "16", "inboxes": "", "particles": "15", "phases": "15",
                "tight": "", "uthash": "200000", "duktape": "chase.js 100000"}
    verdicts, gains = [], []
    for name, arguments in programs.items():
        with scratch() as folder:
            sources = sources_into(folder, name)
            report = advised(folder, sources, arguments)
            build_truth(folder, sources)
            verdicts += [is_judged_right(block, report)
                         for block in true_blocks(folder, arguments) if block.requests]
            gains += victim_figures(folder, report) if name == "pollution" else []
    return [Figure("context_accuracy", sum(verdicts) / len(verdicts),
                   f"of {len(verdicts)} large blocks in {len(programs)} programs, those that their "
                   "context classes as a simulation of every access does", 0.95), *gains]


def overhead(name: str, command: str, folder: Path) -> list[Figure]:
    figures = []
    for suffix, options, words in (("", "", "under the shim"),
                                   ("_learning", "always", "with the shim made to learn")):
        result = compare(["env", *command.split()],
                         ["env", SHIM, f"CACHEFIT_COLOUR={options}", *command.split()], folder, 21)
        if not result.is_same:
            raise BenchError(f"{name} prints something else under the shim")
        figures.append(Figure(f"{name}{suffix}_time", 1 / result.speedup, f"{name} {words}",
                              most=None if options else 1.03))
    return figures


def shim() -> list[Figure]:
    with scratch() as folder:
        DUKTAPE.unpack_into(folder)
        run(DUKTAPE.build.format(flags="-O2"), folder)
        run(["gcc", "-O2", "-pthread", POLLUTION / "busy.c", "-o", "busy"], folder)
        write_profiled_program(folder)
        gprof = BINUTILS.built() / "build" / "gprof" / "gprof"
        return [*overhead("duktape", "./evaluate chase.js 200000", folder),
                *overhead("gprof", f"{gprof} -b profiled gmon.out", folder),
                *overhead("threads", "./busy 1000", folder)]


def instructions(folder: Path, program: str, argument: str) -> tuple[int, str]:
    result = run(["valgrind", "--tool=callgrind", "--callgrind-out-file=/dev/null", program,
                  argument], folder)
    return int(re.findall(r"Collected : (\d+)", result.stderr)[0]), result.stdout


def over_full_lru(folder: Path, argument: str) -> float:
    counts = []
    tables: list[list[str]] = [["-include", str(DRIVERS / "scratchpad" / "lru.h")], []]
    for table in tables:
        run([CLANG, "-O2", "-fno-builtin", "-D_GNU_SOURCE", "-DCF_SIZE=65536", "-DCF_BLOCK=128",
             "-DCF_WAYS=4", "-DCF_VICTIMS=0", f"-I{ROOT}/include", f"-I{RUNTIME}", *table,
             *RUNTIME.glob("*.c"), "translated.o"], folder)
        counts.append(instructions(folder, "./a.out", argument))
    if counts[0][1] != counts[1][1]:
        raise BenchError("the two tables give different output")
    return counts[0][0] / counts[1][0]


def build_runtimes(folder: Path) -> list[Path]:
    """One for each geometry, to link with every program."""
    runtimes = []
    for block, ways, victims in itertools.product((16, 128, 1024, 4096), (1, 2, 4, 8), (0, 8)):
        runtimes.append(folder / f"{block}-{ways}-{victims}.o")
        run([CLANG, "-O2", "-fno-builtin", "-D_GNU_SOURCE", "-DCF_SIZE=65536",
             f"-DCF_BLOCK={block}", f"-DCF_WAYS={ways}", f"-DCF_VICTIMS={victims}",
             f"-I{ROOT}/include", "-r", *RUNTIME.glob("*.c"), "-o", runtimes[-1]], folder)
    return runtimes


def scratchpad() -> list[Figure]:
    ratios, agreements = [], []
    with scratch() as kept:
        runtimes = build_runtimes(kept)
        for name, argument in SINGLE_THREADED.items():
            with scratch() as folder:
                source, = sources_into(folder, name)
                expected = run(f"gcc -O2 -I. {source} && ./a.out {argument}", folder).stdout
                run([CACHEFIT, "cc", "--scratchpad=64K", "-O2", "-I.", "-c", source, "-o",
                     "translated.o"], folder)
                agreements += [run(f"gcc translated.o {runtime} && CACHEFIT_SCRATCHPAD=guard "
                                   f"./a.out {argument}", folder, check=False).stdout == expected
                               for runtime in runtimes]
                ratios.append(over_full_lru(folder, argument))
    return [Figure("scratchpad_agreement", sum(agreements) / len(agreements),
                   f"of {len(agreements)} guarded runs ({len(ratios)} programs, {len(runtimes)} "
                   "geometries of 64 KB), those with the right output", 1),
            Figure("four_way_vs_full_lru", geometric_mean(ratios),
                   "those programs' instructions with a fully associative LRU table, over those "
                   "with four ways; geometric mean", 1.43),
            Figure("four_way_vs_full_lru_least", min(ratios), "the least of them")]


def figures(names: list[str]) -> list[Figure]:
    parts = {part.__name__: part for part in (contexts, shim, scratchpad)}
    return [figure for name in chosen(names, parts) for figure in parts[name]()]
