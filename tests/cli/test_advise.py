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

    def test_alignment_that_parts_fields_is_not_packed_away(self):
        self.scan("struct queue { long head; _Alignas(64) long tail; _Alignas(64) long size; };\n"
                  "long room(struct queue *q) { return q->size - q->head + q->tail; }\n")
        self.assertEqual(self.structs("queue")[0]["advice"], [])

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
            (["--pool"], "--pool needs the struct"),
            (["item", "--cold", "kind"], "without a recorded run"),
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
        variation = TESTS / "drivers" / "advice" / workload
        if workload and variation.exists():
            shutil.copytree(variation, self.root, dirs_exist_ok=True)
        elif workload:
            self.copy_workload(workload)
        self.write("small.json", json.dumps(SMALL_MACHINE))
        self.cachefit("cc", "-O2", "app.c", "-o", "app", "-pthread")
        self.cachefit("record", *options, "--", "./app", size)
        return self.structs("--machine", "small.json")[0]

    def test_scattered_hot_fields_are_gathered(self):
        flow = self.record("flows", 12)
        self.assertEqual((self.basis, flow["name"]), ("simulated", "flow"))
        advice = next(entry for entry in flow["advice"] if entry["change"] == "reorder")
        self.assertLess(advice["miss_ratio"], 0.7)
        self.assertLess(advice["pressure"], flow["pressure"])
        self.assertGreater(advice["utilisation"], flow["utilisation"])
        self.assertCountEqual(advice["order"], [field["name"] for field in flow["fields"]])

        scored = self.structs("flow", "--machine", "small.json",
                              "--order", ",".join(advice["order"]))
        self.assertEqual(scored[0]["advice"][0]["miss_ratio"], advice["miss_ratio"])
        text = self.cachefit("advise", "--machine", "small.json").stdout
        for words in "(simulated)", "line 2, from byte 64", "rewrite flow --machine small.json":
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

    def rewrite(self, *options):
        return self.cachefit("rewrite", "--machine", "small.json", *options).stdout

    def test_a_struct_already_in_order_is_split(self):
        advice = self.record("ledger", 13)["advice"]
        self.assertNotIn("reorder", [entry["change"] for entry in advice])
        self.assertEqual((advice[0]["change"], advice[0]["size"]), ("split", 32))
        self.assertCountEqual(advice[0]["cold"], ["holder", "address", "opened_at", "branch"])
        scored = self.structs("account", "--machine", "small.json",
                              "--cold", ",".join(advice[0]["cold"]))
        self.assertEqual(scored[0]["advice"][0]["miss_ratio"], advice[0]["miss_ratio"])
        self.assertIn("struct account_cold", self.rewrite())
        self.assertEqual(self.rewrite("--only", "reorder"), "")

    def test_lists_that_grow_together_get_hints(self):
        advice = self.record("inboxes", 8)["advice"][0]
        self.assertEqual((advice["change"], advice["order"], advice["cold"]), ("near", [], []))
        self.assertLess(advice["miss_ratio"], 0.5)
        self.assertIn("through next", advice["reason"])
        self.assertIn("message_near(", self.rewrite())
        text = self.cachefit("advise", "message", "--pool", "--machine", "small.json").stdout
        self.assertIn("32 -> 16 bytes", text)
        self.assertIn("cachefit rewrite message --pool", text)

    def test_a_key_that_only_strcmp_reads_stays_hot(self):
        self.record("catalogue", 12)
        cold = {record["name"]: entry["cold"] for record in self.structs("--machine", "small.json")
                for entry in record["advice"] if entry["change"] == "split"}
        self.assertIn("gloss", cold["word_s"])
        self.assertNotIn("text", cold["word_s"])
        self.assertIn("title", cold["page_s"])

    def test_a_struct_is_charged_for_its_members(self):
        body = self.record("bodies", 14)
        self.assertEqual((body["name"], body["advice"][0]["change"]), ("body", "split"))
        self.assertLess(body["advice"][0]["miss_ratio"], 0.5)

    def test_a_blocker_is_shown_only_where_its_change_would_pay(self):
        self.copy_workload("particles")
        self.write("app.c", self.read("app.c") +
                   "struct particle first(struct particle *all) { return *all; }\n")
        particle = self.record("", 12)
        self.assertEqual([entry["change"] for entry in particle["advice"]], ["reorder"])
        self.assertIn("pool", [blocker["change"] for blocker in particle["blockers"]])
        text = self.cachefit("advise", "--machine", "small.json").stdout
        self.assertIn("split is blocked", text)
        self.assertNotIn("pool", text)

    def test_counters_of_different_threads_are_parted(self):
        stats = self.record("pipeline", 23)
        self.assertEqual(stats["sharing"]["writers"],
                         [["packets_in", "bytes_in"], ["packets_out", "bytes_out"]])
        kinds = "".join("-" if "_" not in name else name.split("_")[1][0]
                        for name in stats["advice"][0]["order"])
        self.assertRegex(kinds, "ii-+oo|oo-+ii")

    def test_false_sharing_that_no_order_ends_names_the_remedy(self):
        self.record("ring", 22)
        sharing = {record["name"]: record["sharing"] for record in self.structs()}
        self.assertEqual(sharing["server"]["read_mostly"], ["step"])
        self.assertTrue(sharing["tally"]["crowded_objects"])
        text = " ".join(self.cachefit("advise", "ends", "--machine", "generic").stdout.split())
        self.assertRegex(text, r"keep head and tail apart.*alignas\(64\)")


if __name__ == "__main__":
    unittest.main()
