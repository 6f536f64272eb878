"""Times the placement library's orders, the snippet that `advise` prints, and --groups."""

import json
from collections import defaultdict
from statistics import median

from ..figures import Figure
from ..projects import DRIVERS
from ..shell import CACHEFIT, ROOT, WORKLOADS, BenchError, chosen, run, scratch
from ..timing import Comparison, compare
from . import changes

LIBRARY = [f"-I{ROOT}/include", f"-L{CACHEFIT.parent}", "-lcachefit"]
MODEL = [f"-I{ROOT}/lib", f"-L{CACHEFIT.parent}/lib", "-ladvise", "-lmodel", "-lbase", "-lcjson",
         "-lm"]


def drive(name: str, *arguments: str) -> dict[str, list[float]]:
    with scratch() as folder:
        run(["gcc", "-O2", DRIVERS / "placement" / f"{name}.c", *LIBRARY, *MODEL], folder)
        numbers = defaultdict(list)
        for line in run(["./a.out", *arguments], folder).stdout.splitlines():
            numbers[line.split()[0]].append(float(line.split()[1]))
        return numbers


def ratio(times: dict[str, list[float]], slow: str, fast: str) -> float:
    return median(x / y for x, y in zip(times[slow], times[fast]))


def tree() -> list[Figure]:
    times, huge = drive("tree"), drive("tree", "huge")
    others = {"veb": "a van Emde Boas layout", "clustered": "`CF_CLUSTERED`, coloured for L2",
              "breadth": "`CF_BREADTH_FIRST`", "depth": "`CF_DEPTH_FIRST`",
              "in_place": "`cf_rearrange`"}
    return [
        Figure("tree_vs_random", ratio(times, "random", "blocked"),
               "searches in a tree of 4M nodes, `CF_BLOCKED` over random places", 2.0),
        Figure("tree_predicted", times["predicted"][0], "the model's estimate of that"),
        Figure("blocked_vs_veb", ratio(times, "veb", "blocked"), "over van Emde Boas", 0.95),
        *(Figure(f"{name}_vs_random", ratio(times, "random", name), words)
          for name, words in others.items()),
        Figure("huge_tree_vs_random", ratio(huge, "random", "blocked"),
               "`CF_BLOCKED`, with huge pages for both"),
        Figure("huge_tree_predicted", huge["predicted"][0], "the model's estimate of that"),
        Figure("huge_clustered_vs_random", ratio(huge, "random", "clustered"),
               "`CF_CLUSTERED`, with huge pages for both"),
        *(Figure(f"{name}_cost", times[f"cost_{name}"][0] / median(times["random"]) / 1e6,
                 f"{call} takes as long as this many million searches did")
          for name, call in (("blocked", "`cf_heap_adopt`"), ("in_place", "`cf_rearrange`")))]


def mesh() -> list[Figure]:
    times = drive("mesh")
    return [Figure("mesh_vs_random", ratio(times, "random", "blocked"),
                   "breadth-first search on a mesh of 4M nodes, `CF_BLOCKED`", 2.0),
            Figure("mesh_cost", times["cost"][0] / median(times["random"]),
                   "`cf_heap_adopt` takes as long as this many searches did")]


def skewed() -> list[Figure]:
    times, loose = drive("skewed"), drive("skewed", "small", "independent")
    return [Figure("affinity_vs_cheney", sum(times["cheney"]) / sum(times["affinity"]),
                   "skewed searches, each of which picks the next; with touches and collections",
                   1.1),
            Figure("affinity_overlapped", sum(loose["cheney"]) / sum(loose["affinity"]),
                   "the same with independent searches, whose misses overlap")]


def speedup(comparison: Comparison) -> float:
    if not comparison.is_same:
        raise BenchError("the two programs print different things")
    return comparison.speedup


def inboxes() -> list[Figure]:
    return [Figure("near_vs_malloc", speedup(changes.measure("inboxes", "message --near")),
                   "inboxes with `--near`", 6)]


def particles() -> list[Figure]:
    with scratch(WORKLOADS / "particles") as folder:
        run("gcc -O2 app.c -o before", folder)
        run(["gcc", "-O2", DRIVERS / "placement" / "arrays.c", "-o", "by-hand"], folder)
        run([CACHEFIT, "scan", "app.c"], folder)
        run([CACHEFIT, "rewrite", "particle", "--groups", "x;y;z;vx;vy;vz;name;mass;born_at",
             "--in-place"], folder)
        run("gcc -O2 app.c -o after", folder)
        return [Figure("groups_vs_original", speedup(compare(["./before"], ["./after"], folder)),
                       "particles with `--groups`, a field in each"),
                Figure("groups_vs_arrays", speedup(compare(["./by-hand"], ["./after"], folder, 21)),
                       "over hand-written arrays", 0.9)]


def ledger() -> list[Figure]:
    with scratch(WORKLOADS / "ledger") as folder:
        run("gcc -O2 app.c -o before", folder)
        run([CACHEFIT, "cc", "-O2", "app.c", "-o", "traced"], folder)
        run([CACHEFIT, "record", "--", "./traced"], folder)
        report = json.loads(run([CACHEFIT, "advise", "--format", "json"], folder).stdout)
        chasing = report["structs"][0]["chasing"]
        place = "    uint32_t pick = 1;"
        (folder / "pasted.c").write_text((folder / "app.c").read_text().replace(
            place, "\n".join([*chasing["snippet"], place])))
        run(["gcc", "-O2", "pasted.c", *LIBRARY, "-o", "after"], folder)
        return [Figure("snippet_vs_original",
                       speedup(compare(["./before"], ["./after"], folder, 21)),
                       "all of ledger, with the snippet of `advise`", 1.0),
                Figure("snippet_predicted", chasing["speedup"], "the estimate for its searches"),
                Figure("snippet_predicted_traced", chasing["traced_speedup"],
                       "the same, over their cost in the trace")]


def figures(names: list[str]) -> list[Figure]:
    parts = {part.__name__: part for part in (tree, mesh, skewed, inboxes, particles, ledger)}
    return [figure for name in chosen(names, parts) for figure in parts[name]()]
