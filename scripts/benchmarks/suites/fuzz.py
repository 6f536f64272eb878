"""Runs libFuzzer on each trace reader, under ASan and UBSan."""

import gzip

from ..shell import ROOT, chosen, print_table, run, scratch

RUNS = 50_000
SEEDS = {
    "pin": "0x401136: R 0x7ffd1000 8 0x2a\n0x40113a: W 0x7ffd1008; TID: 3\n#eof\n",
    "lackey": "--7-- Reading syms from /srv/app\n--7--    svma 0x1060, avma 0x109060\n"
              "I  00401136,4\n L 7ffd1000,8\n M 7ffd1008,4\n",
    "perf": "7/7 0.5: PERF_RECORD_MMAP2 7/7: [0x1000(0x2000) @ 0x1000 fe:00 1 1]: r-xp /srv/app\n"
            "7/7 0.6: PERF_RECORD_FORK(8:8):(7:7)\n"
            "7/7 1.0: 100 cpu/mem-loads/P: 7ffd1000 68100142 |OP LOAD|LVL L1 hit|BLK  N/A 30 1136\n"
            "app 7 [001] 1.1: page-faults: 7ffd1000\n\t1136 main+0x6 (/srv/app)\n\n",
    "perf-mem": "# PID, TID, IP, ADDR, LOCAL WEIGHT, DSRC, SYMBOL\n"
                "7 7 0x0000000000401136 0x000000007ffd1000 30 0x68100142 /srv/app:main\n",
    "drmemtrace": "1: T7 ifetch 4 byte(s) @ 0x401136 non-branch\n"
                  "2: T7 read 8 byte(s) @ 0x7ffd1000 by PC 0x401136\n",
}
BASE = "arena diag file path process text"
READERS = "foreign input drmemtrace lackey perf perf_mem pin"


def main(names: list[str]) -> bool:
    sources = [ROOT / "tests/unit/fuzz_readers.c",
               *(ROOT / f"lib/base/{name}.c" for name in BASE.split()),
               *(ROOT / f"lib/trace/{name}.c" for name in READERS.split())]
    rows = []
    with scratch() as folder:
        run(["clang-19", "-O1", "-g", "-D_GNU_SOURCE", f"-I{ROOT / 'lib'}", *sources, "-o", "fuzz",
             "-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all", "-lz", "-lzstd"],
            folder)
        for name in chosen(names, SEEDS):
            (folder / name).mkdir()
            (folder / name / "plain").write_text(SEEDS[name])
            (folder / name / "packed").write_bytes(gzip.compress(SEEDS[name].encode(), mtime=0))
            run(f"FORMAT={name} ./fuzz -seed=1 -runs={RUNS} -max_total_time=20 -close_fd_mask=2 "
                f"-print_final_stats=1 {name} 2> log || (tail -40 log >&2; false)", folder)
            log = (folder / "log").read_text(errors="replace")
            rows.append([name, log.split("number_of_executed_units:")[1].split()[0]])
    print_table(["reader", "inputs, all without a fault"], rows)
    return True
