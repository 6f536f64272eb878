"""Times the workloads before and after a split or a placement given on the command line."""

from ..shell import CACHEFIT, WORKLOADS, chosen, print_table, run, scratch
from ..timing import Comparison, compare

MOST_MEMORY = 1.25
# The arguments of `cachefit rewrite`, and the least speed-up.
CHANGES = {
    "ledger": ("account --cold holder,address,opened_at,branch", 1.6),
    "particles": ("particle --cold name,mass,charge,colour,born_at,history", 2.5),
    "flows": ("flow --cold client,server,client_port,server_port,opened_at,rule_name,owner,"
              "retransmits,label", 1.3),
    "inboxes": ("message --near", 6.0),
}


def measure(name: str, change: str) -> Comparison:
    with scratch(WORKLOADS / name) as folder:
        run("gcc -O2 app.c -o before", folder)
        run([CACHEFIT, "scan", "app.c"], folder)
        run([CACHEFIT, "rewrite", *change.split(), "--in-place"], folder)
        run("gcc -O2 app.c -o after", folder)
        return compare(["./before"], ["./after"], folder)


def main(names: list[str]) -> bool:
    rows = []
    for name in chosen(names, CHANGES):
        change, least = CHANGES[name]
        result = measure(name, change)
        is_met = result.is_same and result.speedup >= least and result.memory <= MOST_MEMORY
        rows.append([name, change.split()[1], str(result), f"{result.memory:.2f}x",
                     "same" if result.is_same else "differs", f"{least:g}x",
                     "yes" if is_met else "no"])
    print_table(["program", "change", "speed-up (range)", "peak memory", "output", "target", "met"],
                rows)
    return all(row[-1] == "yes" for row in rows)
