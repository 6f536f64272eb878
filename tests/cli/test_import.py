"""`import` and `record --with`: joining traces of ordinary binaries with the sources."""

import json
import re
import shutil
import sqlite3
import struct
import unittest
from collections import Counter
from contextlib import closing

from support import CLANG, TESTS, ProjectTest

LACKEY = ["valgrind", "--tool=lackey", "--trace-mem=yes", "-v", "-v", "--log-file=trace.txt"]
PERF = ["perf", "record", "--no-buildid-cache", "-o", "perf.data", "-e", "cpu-clock:u"]
SMALL_MACHINE = {"line_size": 64, "page_size": 4096, "memory_latency": 250,
                 "caches": [{"size": 4096, "ways": 4, "latency": 4},
                            {"size": 16384, "ways": 8, "latency": 14}]}
HOT_FLOW_FIELDS = {"key", "next", "state", "last_seen", "bytes"}


@unittest.skipUnless(shutil.which("valgrind"), "needs Valgrind")
class ImportTest(ProjectTest):
    def trace(self, *arguments):
        """Runs ./app under lackey, and keeps its (ip, kind, address, size) rows."""
        self.run_program(*LACKEY, "./app", *arguments)
        text = self.read("trace.txt")
        linked, loaded = re.search(r"svma (0x\w+), avma (0x\w+)", text).groups()
        self.bias = int(loaded, 16) - int(linked, 16)
        self.rows, ip = [], 0
        for kind, address, size in re.findall(r"^(I | [LSM]) (\w+),(\d+)$", text, re.M):
            if kind == "I ":
                ip = int(address, 16)
                continue
            for way in {" L": "R", " S": "W", " M": "RW"}[kind]:
                self.rows.append((ip, way, int(address, 16), int(size)))

    def build(self, *command):
        self.run_program(*command, "app.c", "-o", "app")
        self.cachefit("scan", "app.c")

    def trace_driver(self, *command):
        shutil.copy(TESTS / "drivers" / "importing" / "app.c", self.root)
        self.build(*command)
        self.trace()

    def trace_workload(self, name, argument):
        self.copy_workload(name)
        self.build("gcc", "-O2", "-g")
        self.trace(argument)

    def write_pin(self):
        return self.write("pinatrace.out", "".join(
            f"{ip:#x}: {way} {address:#x}\n" for ip, way, address, _ in self.rows) + "#eof\n")

    def write_perf(self, period, latency=lambda way: "", binary=None):
        lines = [f"7/7 0.000000: PERF_RECORD_MMAP2 7/7: [{self.bias + 0x1000:#x}(0x2000) @ 0x1000 "
                 f"fe:00 1 1]: r-xp {binary or self.root / 'app'}"]
        for number, (ip, way, address, _) in enumerate(self.rows[::period]):
            source = ("68100142 |OP LOAD|LVL L1 hit|SNP None|TLB L1 hit|LCK No|BLK  N/A"
                      if way == "R" else
                      "5080144 |OP STORE|LVL L1 hit|SNP N/A|TLB N/A|LCK N/A|BLK  N/A")
            lines.append(f"7/7 {1 + number / 1e4:.6f}: {period} cpu/mem-loads/P: {address:x} "
                         f"{source} {latency(way)} {ip:x}")
        return self.write("perf.txt", "\n".join(lines) + "\n")

    def forget_runs(self):
        with closing(sqlite3.connect(self.root / "cachefit.db")) as database, database:
            database.execute("DELETE FROM runs")

    def structs(self):
        self.write("machine.json", json.dumps(SMALL_MACHINE))
        report = self.cachefit("advise", "--format", "json", "--machine", "machine.json")
        return {record["name"]: record for record in json.loads(report.stdout)["structs"]}

    def true_counts(self, structs):
        owners = {}
        for padded, start, count in struct.iter_unpack(
                "8sQQ", (self.root / "objects.bin").read_bytes()):
            name = padded.decode().strip()
            for index in range(count):
                for field in structs[name]["fields"]:
                    first = start + index * structs[name]["size"] + field["offset"]
                    for byte in range(first, first + field["size"]):
                        owners[byte] = (name, field["name"], first)
        counts = Counter()
        for ip, way, address, size in self.rows:
            if ip < 0x4000000:  # Valgrind puts libraries above that
                for owner in {owners.get(address + i) for i in range(size)} - {None}:
                    counts[owner[0], owner[1], way] += 1
        return counts

    def assert_counts(self, *arguments):
        self.forget_runs()
        summary = json.loads(self.cachefit("import", *arguments, "--format", "json").stdout)
        structs = self.structs()
        truth = self.true_counts(structs)
        wrong = [(name, field["name"], way, field[key], truth[name, field["name"], way])
                 for name in {name for name, _, _ in truth} for field in structs[name]["fields"]
                 for way, key in (("R", "reads"), ("W", "writes"))
                 if abs(field[key] - truth[name, field["name"], way])
                 > 0.05 * truth[name, field["name"], way]]
        self.assertGreater(len(truth), 30)
        self.assertFalse(wrong, str(wrong))
        self.assertLess(summary["ambiguous"], 0.01)
        self.assertAlmostEqual(
            sum(summary[key] for key in ("attributed", "ambiguous", "other", "foreign")), 1, 2)

    def test_counts_match_the_addresses(self):
        for command in (["gcc", "-O2", "-g"], ["gcc", "-O3", "-gdwarf-4"], ["gcc", "-O0", "-g"],
                        [CLANG, "-O2", "-gdwarf-4"], ["gcc", "-O2", "-g", "-flto"],
                        ["gcc", "-O2", "-g", "-fno-pie", "-no-pie"]):
            with self.subTest(command=command):
                self.trace_driver(*command)
                self.assert_counts("trace.txt")
                self.assert_counts(self.write_pin(), "--binary", "app")

    def test_reads_dwarf_5_from_clang(self):
        # Older Valgrind cannot, but the code is the same.
        self.trace_driver(CLANG, "-O2", "-gdwarf-4")
        self.build(CLANG, "-O2", "-gdwarf-5")
        self.assert_counts(self.write_pin(), "--binary", "app")

    def test_finds_a_separate_debug_file_and_sources_that_moved(self):
        self.trace_driver("gcc", "-O2", "-g", f"-ffile-prefix-map={self.root}=/build/app-1.0")
        self.run_program("objcopy", "--only-keep-debug", "app", "symbols")
        self.run_program("objcopy", "--strip-all", "--add-gnu-debuglink=symbols", "app")
        self.assert_counts("trace.txt")
        (self.root / "symbols").unlink()
        self.assertIn("build it with -g", self.cachefit("import", "trace.txt", status=2).stderr)

    def test_joins_a_shared_library(self):
        shutil.copy(TESTS / "drivers" / "importing" / "app.c", self.root)
        self.write("start.c", "int run(int, char **);\n"
                              "int main(int argc, char **argv) { return run(argc, argv); }\n")
        self.run_program("gcc", "-O2", "-g", "-shared", "-fPIC", "-Dmain=run", "app.c",
                         "-o", "libapp.so")
        self.run_program("gcc", "start.c", "-L.", "-lapp", f"-Wl,-rpath,{self.root}", "-o", "app")
        self.cachefit("scan", "app.c", "--", "-Dmain=run")
        self.trace()
        for arguments in (["trace.txt"], [self.write_pin(), "--binary", "libapp.so"]):
            self.forget_runs()
            self.cachefit("import", *arguments)
            counts = {field["name"]: field["reads"] for field in self.structs()["cell"]["fields"]}
            self.assertEqual(counts, {"a": 0, "b": 150, "c": 300, "d": 0, "e": 300})

    def test_takes_a_base_and_refuses_a_wrong_one(self):
        self.trace_driver("gcc", "-O2", "-g")
        self.assert_counts(self.write_pin(), "--binary", "app", "--base", hex(self.bias))
        result = self.cachefit("import", "pinatrace.out", "--binary", "app", "--base", "0x7000000",
                               status=2)
        self.assertIn("--base", result.stderr)
        self.assertIn("--binary", self.cachefit("import", "pinatrace.out", status=2).stderr)

    def test_refuses_another_build_and_changed_sources(self):
        self.trace_driver("gcc", "-O2", "-g")
        self.write_pin()
        source = self.read("app.c")
        self.write("app.c", source.replace("long key, value;", "long value, key;"))
        self.assertRegex(self.cachefit("import", "trace.txt", status=2).stderr, "stale.*'node'")
        self.write("app.c", source)
        self.build("gcc", "-O1", "-g")
        self.assertIn("another", self.cachefit("import", "trace.txt", status=2).stderr)
        self.cachefit("import", "pinatrace.out", "--binary", "app", status=2)
        self.assertIn("No run is recorded", self.cachefit("advise").stdout)

    def test_flows_is_split_from_a_trace_and_from_samples(self):
        self.trace_workload("flows", "10")
        for trace in ("trace.txt", self.write_perf(101)):
            self.forget_runs()
            self.cachefit("import", trace)
            # Which of the two comes first depends on where in a line the heap starts.
            advice = {each["change"]: each for each in self.structs()["flow"]["advice"]}
            self.assertFalse(HOT_FLOW_FIELDS & set(advice["split"]["cold"]))
            self.assertLessEqual({"client", "server", "owner"}, set(advice["split"]["cold"]))
            for change, each in advice.items():
                self.assertLess(each["miss_ratio"], 0.6, change)
            text = self.cachefit("advise", "--machine", "machine.json").stdout
            self.assertEqual("sparse samples" in text, trace != "trace.txt")
            self.assertIn("+++ b/app.c",
                          self.cachefit("rewrite", "--machine", "machine.json").stdout)

    def test_samples_group_the_fields_of_each_phase(self):
        self.trace_workload("phases", "9")
        self.cachefit("import", self.write_perf(1009))
        order = self.structs()["job"]["advice"][0]["order"]
        for line in range(0, len(order), 8):
            self.assertEqual(len({name.split("_")[0] for name in order[line:line + 8]}), 1, order)

    def test_samples_are_weighed_by_period_and_latency(self):
        self.trace_workload("flows", "8")

        def last_seen(trace):
            self.forget_runs()
            self.cachefit("import", trace, "--binary", "app")
            return next(field for field in self.structs()["flow"]["fields"]
                        if field["name"] == "last_seen")

        plain = last_seen(self.write_perf(7, binary="/elsewhere/app"))
        self.assertAlmostEqual(plain["reads"] / 4096, 1, delta=0.15)
        slow = last_seen(self.write_perf(7, lambda way: 300 if way == "R" else 30))
        self.assertAlmostEqual(slow["reads"] / slow["writes"],
                               10 * plain["reads"] / plain["writes"], delta=0.1)

    def test_faults_on_code_are_not_accesses(self):
        self.trace_driver("gcc", "-O2", "-g")
        plain = self.cachefit("import", self.write_perf(101)).stdout.splitlines()[1]
        code = range(self.bias + 0x1000, self.bias + 0x1800)
        self.write("perf.txt", self.read("perf.txt") + "".join(
            f"7/7 9.000000: 1 page-faults:u: {ip:x} 1e05080021 |OP N/A|BLK  N/A {ip:x}\n"
            for ip in code))
        result = self.cachefit("import", "perf.txt")
        self.assertEqual((result.stdout.splitlines()[1], result.stderr), (plain, ""))

    def test_record_with_valgrind(self):
        self.trace_driver("gcc", "-O2", "-g")
        result = self.cachefit("record", "--with", "valgrind", "--", "./app")
        self.assertEqual(result.stdout, "done\n")
        self.assertEqual([field["reads"] for field in self.structs()["cell"]["fields"]],
                         [0, 150, 300, 0, 300])
        self.assertIn("perf or valgrind",
                      self.cachefit("record", "--with", "pin", "--", "./app", status=2).stderr)

    def build_for_perf(self):
        if not shutil.which("perf") or self.run_program(*PERF, "true", status=None).returncode:
            self.skipTest("perf may not record here")
        self.copy_workload("flows")
        self.build("gcc", "-O2", "-g")

    def test_perf_data_may_be_packed_but_not_of_another_build(self):
        self.build_for_perf()
        self.run_program(*PERF, "./app", "15")
        plain = self.cachefit("import", "perf.data").stdout
        self.run_program("gzip", "-k", "perf.data")
        with open(self.root / "perf.data.gz", "rb") as packed:
            self.assertEqual(self.cachefit("import", "-", stdin=packed).stdout, plain)
        self.build("gcc", "-O1", "-g")
        self.assertIn("another build", self.cachefit("import", "perf.data", status=2).stderr)

    def test_record_with_perf_ranks_hot_fields_first(self):
        self.build_for_perf()
        self.cachefit("record", "--with", "perf", "--", "./app", "16")
        fields = sorted(self.structs()["flow"]["fields"], key=lambda f: -f["reads"] - f["writes"])
        self.assertLessEqual({field["name"] for field in fields[:4]}, HOT_FLOW_FIELDS)
