"""cachefit advise, with and without a recorded run."""

import json
import shutil
import unittest

from support import TESTS, ProjectTest

SMALL_MACHINE = {
    "line_size": 64,
    "page_size": 4096,
    "caches": [{"size": 8192, "ways": 8, "latency": 4}, {"size": 65536, "ways": 8, "latency": 14}],
    "memory_latency": 200,
}

PADDED = """
    struct item { char kind; double value; char flag; long count; };
    struct unused { int a, b; };
    double total(struct item *items, int n)
    {
        double sum = 0;
        for (int i = 0; i < n; i++)
            sum += items[i].value * items[i].count;
        return sum;
    }
"""


class AdviseTest(ProjectTest):
    def structs(self, *arguments):
        report = json.loads(self.cachefit("advise", "--format", "json", *arguments).stdout)
        self.basis = report["basis"]
        return report["structs"]


class WithoutProfile(AdviseTest):
    def scan(self, source, name="main.c"):
        self.write(name, source)
        self.cachefit("scan", name)

    def test_reports_padding_and_an_estimate(self):
        self.scan(PADDED)
        item, unused = self.structs()
        self.assertEqual(self.basis, "estimated")
        self.assertEqual((item["name"], item["size"], item["padding"]), ("item", 32, 14))
        self.assertEqual(item["advice"][0]["size"], 24)
        self.assertEqual({field["reads"] for field in item["fields"]}, {0})
        self.assertEqual(unused["advice"], [])
        text = self.cachefit("advise").stdout
        for words in "(hole)", "shrinks from 32 to 24 bytes", "estimated", "cachefit rewrite item":
            self.assertIn(words, text)
        self.assertNotIn("simulated", text)

    def test_a_blocked_struct_gets_its_blocker_and_no_advice(self):
        self.scan("#include <stdio.h>\n" + PADDED +
                  "void save(struct item *p) { fwrite(p, sizeof *p, 1, stdout); }\n")
        item = self.structs("item")[0]
        self.assertEqual(item["advice"], [])
        self.assertIn(("reorder", "main.c", 12),
                      [(b["change"], b["file"], b["line"]) for b in item["blockers"]])
        self.assertIn("main.c:12: blocked:", self.cachefit("advise").stdout)

    def test_an_order_that_breaks_a_pin_is_scored_but_not_offered(self):
        self.scan("struct text { int length; int hash; char bytes[]; };\n")
        text = self.cachefit("advise", "text", "--order", "bytes").stdout
        self.assertIn("this order is unsafe", text)
        self.assertNotIn("cachefit rewrite", text)

    def test_the_text_stays_short_with_many_structs(self):
        self.scan("".join(f"struct s{i} {{ char a; long b; char c; }};\n"
                          f"long f{i}(struct s{i} *p) {{ return p->b; }}\n" for i in range(2000)))
        self.assertEqual(len(self.structs()), 2000)
        self.assertLess(len(self.cachefit("advise").stdout.splitlines()), 120)

    def test_paths_stay_text(self):
        name = 'a "b" &lt; é.c'
        self.scan(PADDED, name)
        self.assertEqual(self.structs()[0]["file"], name)
        graph = self.cachefit("advise", "--format", "dot").stdout
        self.assertIn(r'a \"b\" &amp;lt; é.c', graph)
        self.assertEqual(graph.count(" -- "), 1)
        if shutil.which("dot"):
            self.assertIn("&amp;lt; é.c", self.run_program("dot", "-Tsvg", input=graph).stdout)

    def test_every_built_in_machine_loads(self):
        self.scan(PADDED)
        for profile in (TESTS.parent / "profiles").glob("*.json"):
            self.assertEqual(len(self.structs("--machine", profile.stem)), 2)

    def test_bad_input_is_named(self):
        self.scan(PADDED)
        self.write("odd.json", json.dumps({**SMALL_MACHINE, "line_size": 48}))
        self.write("empty.json", json.dumps({**SMALL_MACHINE, "caches": [{"ways": 8}]}))
        self.write("cut.json", '{"line_size": ')
        for arguments, cause in [
            (["nothing"], "no struct named 'nothing'"),
            (["item", "--order", "value,typo"], "no field 'typo'"),
            (["--order", "value"], "--order needs the struct"),
            (["--format", "xml"], "not 'xml'"),
            (["--machine", "z80"], "zen3"),
            (["--machine", "odd.json"], '"line_size" must be a power of two'),
            (["--machine", "empty.json"], 'cache level 1: "size"'),
            (["--machine", "cut.json"], "not valid JSON"),
        ]:
            with self.subTest(arguments):
                self.assertIn(cause, self.cachefit("advise", *arguments, status=2).stderr)


class WithProfile(AdviseTest):
    def record(self, workload, size, *options):
        self.copy_workload(workload)
        self.write("small.json", json.dumps(SMALL_MACHINE))
        self.cachefit("cc", "-O2", "app.c", "-o", "app")
        self.cachefit("record", *options, "--", "./app", size)
        return self.structs("--machine", "small.json")[0]

    def test_scattered_hot_fields_are_gathered(self):
        flow = self.record("flows", 12)
        self.assertEqual((self.basis, flow["name"]), ("simulated", "flow"))
        advice = flow["advice"][0]
        self.assertLess(advice["miss_ratio"], 0.7)
        self.assertLess(advice["pressure"], flow["pressure"])
        self.assertGreater(advice["utilisation"], flow["utilisation"])
        self.assertCountEqual(advice["order"], [field["name"] for field in flow["fields"]])

        scored = self.structs("flow", "--machine", "small.json", "--order", ",".join(advice["order"]))
        self.assertEqual(scored[0]["advice"], [advice])
        text = self.cachefit("advise", "--machine", "small.json").stdout
        for words in "used together", "line 2, from byte 64", "rewrite flow --machine small.json":
            self.assertIn(words, text)

    def test_groups_with_equal_counts_are_told_apart(self):
        advice = self.record("phases", 11)["advice"][0]
        groups = [name.split("_")[0] for name in advice["order"]]
        self.assertEqual([len(set(groups[i:i + 8])) for i in range(0, 32, 8)], [1, 1, 1, 1])
        self.assertLess(advice["miss_ratio"], 0.35)

    def test_a_tight_struct_is_left_alone_and_counted_exactly(self):
        cell = self.record("tight", 10, "--exact")
        self.assertEqual({f["name"]: (f["reads"], f["writes"]) for f in cell["fields"]},
                         {"total": (8192, 8192), "next": (8192, 1024), "visits": (8192, 8192)})
        self.assertIn("Nothing worth changing", self.cachefit("advise").stdout)

    def test_a_struct_already_in_order_is_left_alone(self):
        account = self.record("ledger", 13)
        self.assertEqual((account["name"], account["advice"]), ("account", []))


if __name__ == "__main__":
    unittest.main()
