"""cachefit check: a matrix of edits against one baseline, and the output formats."""

import json
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import CACHEFIT, TESTS, ProjectTest

HEADER = "include/server.h"
BASELINE = "cachefit-baseline.json"
BUILD = ["cc", "-O1", "-Iinclude", "-I/usr/include", '-DHOME="/srv"', "server.c", "-pthread"]

# The text to replace, its replacement, and the rule and field that must be reported.
HARMFUL = [
    ("long hits;", "char trace[64];\n    long hits;", "cache-lines", "trace"),
    ("int state;", "long a, b;\n    char peer[32];\n    int state;", "cache-lines", "peer"),
    ("long key;", "long key;\n    struct { long a, b; } limits[4];", "cache-lines", "limits"),
    ("    long hits;\n", "", "cache-lines", "hits", "long closed_at;", "long closed_at, hits;"),
    ("    char user[48];\n", "", "cache-lines", "user", "long key;", "long key;\n char user[48];"),
    ("long key;", "char tag[56];\n    long key;", "cache-lines", "tag"),
    ("long hits;", "_Alignas(64) long hits;", "cache-lines", None),
    ("char note[200];", "char note[1024];", "growth", "note"),
    ("long closed_at;", "long closed_at;\n    char history[256];", "growth", "history"),
    ("int count, unit;", "int count, unit;\n    double variance;", "growth", "variance"),
    ("float value, weight;", "double value;\n    float weight;", "growth", "value"),
    ("char name[128];", "char name[16];", "false-sharing", None),
    ("    char name[128];\n", "", "false-sharing", None),
    ("    atomic_long sent;\n", "", "false-sharing", "sent",
     "atomic_long received;", "atomic_long received;\n    atomic_long sent;"),
]

HARMLESS = [
    ("long hits;", "long hits; /* since the start */"),
    ("/* Looked up", "\n\n#define UNRELATED 1\n/* Looked up"),
    ("long opened_at;", "long created_at;"),
    ("char note[200];", "char remark[200];"),
    ("long closed_at;", "long closed_at;\n    long last_error;"),
    ("short retries;", "short retries;\n    char flags;"),
    ("    long opened_at;\n", ""),
    ("char user[48];\n    long opened_at;", "long opened_at;\n    char user[48];"),
    ("long key;\n    struct session *next;", "struct session *next;\n    long key;"),
    ("long limit;", "char path[4096];\n    long limit;"),
    ("char about[128];", "char about[512];"),
    ("char name[128];", "char name[96];"),
    ("int count, unit;", "unsigned count;\n    short unit;"),
    ("long hits;\n    int state;", "struct { long hits; int state; };"),
    ("long hits;", "union { double rate; long hits; };"),
    ("/* Read once. */", "struct fresh { char a; long b; char c; };"),
]


class Check(ProjectTest):
    @classmethod
    def setUpClass(cls):
        cls.recorded = Path(tempfile.mkdtemp(prefix="cachefit-test-")).resolve()
        cls.addClassCleanup(shutil.rmtree, cls.recorded)
        shutil.copytree(TESTS / "drivers" / "check", cls.recorded, dirs_exist_ok=True)
        for words in BUILD, ["record", "--", "./a.out"], ["check", "--update"]:
            subprocess.run([CACHEFIT, *words], cwd=cls.recorded, check=True, capture_output=True)

    def setUp(self):
        """A checkout elsewhere, with the baseline and no database."""
        super().setUp()
        shutil.copytree(TESTS / "drivers" / "check", self.root, dirs_exist_ok=True)
        shutil.copy(self.recorded / BASELINE, self.root)
        self.header = self.read(HEADER)

    def edit(self, *pairs):
        text = self.header
        for old, new in zip(pairs[::2], pairs[1::2]):
            self.assertIn(old, text)
            text = text.replace(old, new)
        (self.root / HEADER).write_text(text)

    def findings(self, status):
        return json.loads(self.cachefit("check", "--format", "json", status=status).stdout)

    def configure(self, **settings):
        self.write(BASELINE, json.dumps({**json.loads(self.read(BASELINE)), **settings}))

    def test_the_baseline_is_portable_and_has_only_hot_structs(self):
        text = self.read(BASELINE)
        self.assertEqual([s["name"] for s in json.loads(text)["structs"]],
                         ["sample", "session", "stats"])
        self.assertNotRegex(text, r'"/|-I/')
        self.assertIn("0 regressions in 3 hot structs", self.cachefit("check").stdout)
        self.assertFalse((self.root / "cachefit.db").exists())
        self.cachefit("check", "--update")
        self.assertEqual(self.read(BASELINE), text)

    def test_the_order_of_keys_does_not_matter(self):
        plain = self.cachefit("check")
        self.write(BASELINE, json.dumps(json.loads(self.read(BASELINE)), sort_keys=True))
        self.assertEqual(self.cachefit("check").stdout, plain.stdout)

    def test_harmful_edits(self):
        for old, new, rule, field, *more in HARMFUL:
            with self.subTest(new or more or old):
                self.edit(old, new, *more)
                found = next(f for f in self.findings(1)["findings"] if f["rule"] == rule)
                self.assertGreater(found["after"], found["before"])
                self.assertEqual((found["file"], found["field"]), (HEADER, field or found["field"]))
                self.assertIn(found["field"], self.read(HEADER).splitlines()[found["line"] - 1])

    def test_harmless_edits(self):
        for old, new in HARMLESS:
            with self.subTest(new or old):
                self.edit(old, new)
                self.assertEqual(self.findings(0), {"schema": 1, "findings": [], "stale": []})

    def test_the_fix_passes_the_check(self):
        self.write("compile_commands.json", json.dumps(
            [{"directory": str(self.root), "file": "server.c", "arguments": BUILD}]))
        for old, new, _, _, *more in HARMFUL[0], HARMFUL[3], HARMFUL[8], HARMFUL[-1]:
            with self.subTest(new or more):
                self.edit(old, new, *more)
                self.cachefit(*shlex.split(self.findings(1)["findings"][0]["fix"])[1:])
                self.cachefit("check")

    def test_moved_files(self):
        (self.root / "src").mkdir()
        (self.root / HEADER).rename(self.root / "src/server.h")
        (self.root / "server.c").rename(self.root / "src/main.c")
        self.assertEqual(self.findings(0)["stale"], [])

    def test_a_lost_field_or_struct_makes_the_baseline_stale(self):
        for old, new in ("hits", "uses"), ("struct sample", "struct point"):
            self.edit(old, new)
            self.write("server.c", self.read("server.c").replace(old, new))
            self.header = self.read(HEADER)
            self.assertIn(f"'{old.split()[-1]}'", self.cachefit("check").stdout)
        self.assertEqual(len(self.findings(0)["stale"]), 2)

    def test_thresholds_and_exemptions_survive_an_update(self):
        self.edit("long hits;", "char trace[64];\n    long hits;")
        self.configure(thresholds={"lines": 2, "growth": 1})
        self.cachefit("check")
        self.configure(thresholds={}, exempt=["session"])
        self.cachefit("check")
        self.cachefit("check", "--update")
        self.assertEqual(json.loads(self.read(BASELINE))["exempt"], ["session"])
        self.configure(exempt=[])
        self.cachefit("check")

    def test_a_fresh_profile_shows_a_field_that_turned_hot(self):
        self.cachefit(*BUILD)
        self.cachefit("record", "--", "./a.out")
        self.cachefit("check")
        self.cachefit("record", "--", "./a.out", "audit")
        found, = self.findings(1)["findings"]
        self.assertEqual((found["rule"], found["field"]), ("turned-hot", "closed_at"))
        self.assertLess(found["order"].index("closed_at"), found["order"].index("note"))

    def add_minor_group(self, *fields):
        baseline = json.loads(self.read(BASELINE))
        baseline["structs"][1]["groups"].insert(0, {"fields": fields, "share": 0.02, "lines": 2})
        self.write(BASELINE, json.dumps(baseline))

    def test_a_field_of_a_minor_group_can_turn_hot(self):
        self.add_minor_group("closed_at", "key")
        self.cachefit(*BUILD)
        self.cachefit("record", "--", "./a.out", "audit")
        self.assertEqual([found["field"] for found in self.findings(1)["findings"]], ["closed_at"])

    def test_a_finding_names_the_hottest_group_that_suffers(self):
        self.add_minor_group("key", "retries")
        self.edit("long key;", "long key;\n    char trace[64];")
        self.assertNotIn("retries", self.findings(1)["findings"][0]["message"])

    def test_a_fix_is_given_without_compile_commands(self):
        self.write("server.c", self.read("server.c").replace("main(", "serve("))
        self.edit(*HARMFUL[0][:2])
        result = self.cachefit("check", status=1)
        self.assertIn("fix: cachefit rewrite session --order", result.stdout)
        self.assertIn("compile_commands.json", result.stderr)

    def test_sarif_and_github(self):
        self.edit(*HARMFUL[0][:2])
        (self.root / HEADER).rename(self.root / "a, b%.h")
        self.write(HEADER, '#include "../a, b%.h"')
        sarif = json.loads(self.cachefit("check", "--format", "sarif", status=1).stdout)
        run, = sarif["runs"]
        result = run["results"][0]
        place = result["locations"][0]["physicalLocation"]
        self.assertEqual(sarif["version"], "2.1.0")
        self.assertEqual(run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"], "cache-lines")
        self.assertEqual((place["artifactLocation"]["uri"], place["region"]["startLine"]),
                         ("a%2C%20b%25.h", 7))
        self.assertRegex(self.cachefit("check", "--format", "github", status=1).stdout,
                         r"^::error file=a%2C b%25.h,line=7,col=10,title=cachefit cache-lines::"
                         r"'trace' is new.*%0Afix: cachefit rewrite session --order")

    def test_bad_input(self):
        good = self.read(BASELINE)
        for settings, words in (({"schema": 2}, "upgrade"), ({"line_size": 0}, "line_size"),
                                ({"thresholds": {"line": 1}}, "'line'"),
                                ({"structs": [{}]}, "'name'"), ({"exempt": "all"}, "exempt")):
            self.write(BASELINE, good)
            self.configure(**settings)
            self.assertIn(words, self.cachefit("check", status=2).stderr)
        self.write(BASELINE, good)
        self.edit("long key;", "long key")
        self.assertIn("server.h:5", self.cachefit("check", status=2).stderr)
        (self.root / BASELINE).unlink()
        self.assertIn("--update", self.cachefit("check", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
