"""Times the pool's allocate/free pair against the C library's."""

from ..shell import ROOT, chosen, print_table, run, scratch
from ..timing import compare

DRIVER = ROOT / "tests" / "drivers" / "pool" / "speed.c"
PATTERNS = {
    "pairs": "each object is freed at once",
    "batches": "1,000 are allocated, then freed in order",
    "scattered": "100,000 are allocated, then freed out of order",
    "threads": "two threads, each with batches of 1,000",
}


def main(names: list[str]) -> bool:
    rows = []
    with scratch() as folder:
        run(["gcc", "-O2", "-pthread", "-I", ROOT / "include", DRIVER, "-o", "speed"], folder)
        for name in chosen(names, PATTERNS):
            result = compare(["./speed", "malloc", name], ["./speed", "pool", name], folder)
            rows.append([name, PATTERNS[name], str(result),
                         "yes" if result.is_same and result.speedup > 1 else "no"])
    print_table(["pattern", "of 32-byte objects", "speed-up over malloc (range)", "faster"], rows)
    return all(row[-1] == "yes" for row in rows)
