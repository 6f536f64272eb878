"""After a reordering, every initialiser gives every member the value that it gave before.

CACHEFIT_SEEDS=100 makes it a longer search.
"""

import os
import random
import re

from random_initialisers import Program
from support import CLANG, ProjectTest

SEEDS = range(int(os.environ.get("CACHEFIT_SEEDS", 4)))


def first_name(name, kind):
    return name or first_name(*kind.fields[0])


class RandomInitialisersTest(ProjectTest):
    def check_values(self, program, flags):
        """Returns the kinds of warning that each compiler gives in each part of the program."""
        lines = self.read("main.c").splitlines()
        warnings = set()
        for compiler in "gcc", CLANG:
            said = self.run_program(compiler, "-Wall", "-Wextra", *flags, "main.c", "-o", "main")
            self.assertEqual(self.run_program("./main").stdout.splitlines(), program.output)
            for line, kind in re.findall(r"main.c:(\d+):\d+: warning: .*?(\[-W.*\])?$",
                                         said.stderr, re.MULTILINE):
                parts = [text for text in lines[:int(line)] if text.startswith("/* part")]
                warnings.add((compiler, *parts[-1:], kind))
        return warnings

    def check_rewrite(self, program, rewrite, flags=()):
        self.write("main.c", program.source)
        warnings = self.check_values(program, flags)
        self.cachefit("scan", "main.c", "--", *flags)
        rewrite()
        self.assertEqual(self.check_values(program, flags) - warnings, set())
        comments = re.compile(r"/\*.*?\*/")
        self.assertCountEqual(comments.findall(self.read("main.c")),
                              comments.findall(program.source))

    def reordered_share(self, program):
        source = self.read("main.c")
        same = ["".join(f"    {line}\n" for line in struct.lines) in source
                for struct in program.structs()]
        return 1 - sum(same) / len(same)

    def check_shuffles(self, is_c89):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                program = Program(seed, structs=20, objects=80, is_c89=is_c89)
                self.check_rewrite(
                    program, lambda: self.cachefit("rewrite", "--shuffle", seed, "--in-place"),
                    ["-std=c89"] if is_c89 else [])
                self.assertGreaterEqual(self.reordered_share(program), 0.8)

    def test_shuffle_keeps_every_value(self):
        self.check_shuffles(is_c89=False)

    def test_shuffle_keeps_every_value_without_designators(self):
        self.check_shuffles(is_c89=True)

    def reorder_each(self, program, dice):
        for struct in program.structs():
            names = [first_name(*member) for member in struct.fields]
            while (order := dice.sample(names, len(names))) == names:
                continue
            result = self.cachefit("rewrite", struct.tag, "--order", ",".join(order), "--in-place",
                                   status=None)
            # Where the objects of one union use different members, the analysis cannot tell.
            self.assertTrue(result.returncode == 0 or "[union]" in result.stderr, result.stderr)

    def test_one_order_after_another_keeps_every_value(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                program = Program(f"order {seed}", structs=6, objects=30)
                self.check_rewrite(program, lambda: self.reorder_each(program, random.Random(seed)))
                self.assertGreaterEqual(self.reordered_share(program), 0.6)
