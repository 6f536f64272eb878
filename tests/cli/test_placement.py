"""What `advise` offers beyond its advice: groups, and the placement library."""

import json
from pathlib import Path

from support import CACHEFIT, TESTS, ProjectTest

LIBRARY = [f"-I{TESTS.parent}/include", f"-L{Path(CACHEFIT).parent}", "-lcachefit"]
MACHINE = ["--machine", "cortex-a72"]


class PlacementTest(ProjectTest):
    def costliest(self, workload, *arguments):
        if workload:
            self.copy_workload(workload)
        self.cachefit("cc", "-O2", "app.c", "-o", "app")
        self.output = self.cachefit("record", "--", "./app", *arguments).stdout
        report = self.cachefit("advise", "--format", "json", *MACHINE).stdout
        return json.loads(report)["structs"][0]

    def test_the_snippet_compiles_and_keeps_the_output(self):
        chasing = self.costliest("ledger", "15")["chasing"]
        self.assertEqual((chasing["links"], chasing["nodes"]), (["left", "right"], 1 << 15))
        self.assertGreater(chasing["speedup"], 1.05)
        # The first nodes to be allocated are the top of the tree, so they are not at random.
        self.assertTrue(1 <= chasing["traced_speedup"] < chasing["speedup"])
        for form in "text", "html":
            report = self.cachefit("advise", "--format", form, *MACHINE).stdout
            self.assertIn("_node, NULL, ", report)
        place = "    uint32_t pick = 1;"
        pasted = "\n".join([*chasing["snippet"], place])
        self.write("app.c", self.read("app.c").replace(place, pasted))
        self.run_program("gcc", "-O2", "-Wall", "-Wextra", "-Werror", "-fsanitize=address", "app.c",
                         *LIBRARY, "-o", "app")
        self.assertEqual(self.run_program("./app", "15").stdout, self.output)

    def test_the_snippet_spares_a_sentinel(self):
        self.copy_workload("ledger")
        self.write("app.c", self.read("app.c") + "account none;\n")
        self.assertIn(", .nil = &none}", self.costliest(None, "15")["chasing"]["snippet"][-2])

    def ledger_with(self, field, statement):
        self.copy_workload("ledger")
        (self.root / "cachefit.db").unlink(missing_ok=True)
        last, place = "    uint32_t branch;\n", "        a->opened_at = i;\n"
        self.write("app.c", self.read("app.c").replace(
            last, f"{last}{field};\n").replace(place, f"{place}{statement};\n"))
        return self.costliest(None, "15")

    def test_no_snippet_for_nodes_that_would_not_survive_a_move(self):
        for field, statement in (("char *name", "a->name = a->holder"),
                                 ("uintptr_t parent", "a->parent = (uintptr_t)root | 1"),
                                 ("void *owner", "a->owner = root"),
                                 ("struct account *more[1]", "a->more[0] = NULL")):
            with self.subTest(field):
                self.assertNotIn("chasing", self.ledger_with(field, statement))

    def test_the_snippet_names_other_pointers_into_nodes(self):
        self.assertIn("chasing", self.ledger_with(
            "const char *kind; struct note { void *about; } *note",
            'static struct note n; a->kind = "plain"; n.about = a->holder'))
        self.assertRegex(self.cachefit("advise", *MACHINE).stdout, r"as\s+in\s+note.about")

    def test_an_array_with_two_clusters_gets_no_offer(self):
        self.assertFalse({"chasing", "grouping"} & set(self.costliest("particles", "14")))

    def test_a_tree_keeps_its_links_with_its_key(self):
        groups = self.costliest("ledger", "15")["grouping"]["groups"]
        self.assertLessEqual({"number", "left", "right"}, set(groups[0]))

    def test_each_cluster_becomes_a_group(self):
        groups = self.costliest("../drivers/advice/stations", "16")["grouping"]["groups"]
        self.assertEqual([len({name.split("_")[0] for name in group}) for group in groups], [1] * 4)
        lists = ";".join(map(",".join, groups))
        self.assertIn("Groups: ", self.cachefit("advise", "station", "--groups", lists).stdout)

    def test_tune_tries_the_groups(self):
        self.copy_workload("../drivers/advice/stations")
        result = self.cachefit("tune", "--build", "cc -O2 app.c -o app", "--run", "./app 16",
                               "--budget", "15", *MACHINE, "-o", "faster.patch")
        self.assertIn("station: groups", result.stdout)

    def test_groups_as_a_patch_and_afterwards(self):
        self.costliest("particles", "8")
        self.cachefit("rewrite", "particle", "--groups", "x;y,z;vx", "-o", "groups.patch")
        self.run_program("patch", "-p1", "-i", "groups.patch")
        self.run_program("gcc", "-std=c99", "-pedantic", "-Wall", "-Werror", "app.c", "-o", "app")
        self.assertEqual(self.run_program("./app", "8").stdout, self.output)
        checked = self.run_program("valgrind", "-q", "--error-exitcode=9", "./app", "8")
        self.assertEqual(checked.stdout, self.output)
        for change in "--pool", "--order=x":
            self.assertIn("earlier patch",
                          self.cachefit("rewrite", "particle", change, status=3).stderr)

    def test_bad_lists_are_named(self):
        self.copy_workload("particles")
        self.cachefit("scan", "app.c")
        for words, message in ((["x;x"], "'x'"), (["x;w"], "'w'"), ([";"], "empty"),
                               (["x", "--pool"], "only with --order")):
            self.assertIn(message, self.cachefit("rewrite", "particle", "--groups", *words,
                                                 status=2).stderr)
