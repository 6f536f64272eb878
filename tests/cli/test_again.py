"""Using cachefit on a project that it has already patched."""

import json
import unittest

from support import ProjectTest


class Again(ProjectTest):
    def setUp(self):
        super().setUp()
        self.copy_workload("ledger")

    def record(self):
        self.cachefit("cc", "-O1", "app.c", "-o", "app")
        return self.cachefit("record", "--exact", "--", "./app", "10").stdout

    def reads_of_number(self):
        report = json.loads(self.cachefit("advise", "account", "--format", "json").stdout)
        return next(f["reads"] for f in report["structs"][0]["fields"] if f["name"] == "number")

    def test_a_split_struct_can_be_reordered_but_not_split_again(self):
        output = self.record()
        self.cachefit("rewrite", "account", "--cold", "holder,address", "--in-place")
        refusal = self.cachefit("rewrite", "account", "--cold", "branch", status=3).stderr
        self.assertRegex(refusal, r"^app.c:\d+:\d+: error: .*already split.*\[converted\]\n$")
        self.cachefit("rewrite", "account", "--order", "left,right", "--in-place")
        self.assertEqual(self.record(), output)

    def test_runs_of_an_older_layout_give_way(self):
        self.record()
        reads = self.reads_of_number()
        self.cachefit("rewrite", "account", "--order", "left,right", "--in-place")
        self.assertIn("record again", self.cachefit("advise").stderr)
        self.record()
        self.assertEqual(self.cachefit("advise").stderr, "")
        self.assertEqual(self.reads_of_number(), reads)


if __name__ == "__main__":
    unittest.main()
