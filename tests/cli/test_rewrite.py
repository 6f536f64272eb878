"""The command line of `cachefit rewrite`, and where its results go. See also test_cases.py."""

from support import ProjectTest

HEADER = "struct s {\n    char a;\n    long b;\n    int c;\n};\n"
NEW_HEADER = "struct s {\n    int c;\n    char a;\n    long b;\n};\n"
MAIN = '#include "my lib/s.h"\nstruct s one = {1, 2, 3};\nint main(void) { return one.a - 1; }\n'
NEW_MAIN = MAIN.replace("{1, 2, 3}", "{.a = 1, .b = 2, .c = 3}")
SAVE = "#include <stdio.h>\nvoid save(void) { fwrite(&one, sizeof one, 1, stdout); }\n"


class RewriteTest(ProjectTest):
    def setUp(self):
        super().setUp()
        self.write("my lib/s.h", HEADER)
        self.write("main.c", MAIN)
        self.cachefit("scan", "main.c")

    def reorder(self, *options, **expected):
        return self.cachefit("rewrite", "s", "--order", "c", *options, **expected)

    def assert_sources(self, header, main, folder="."):
        self.assertEqual([self.read(f"{folder}/my lib/s.h"), self.read(f"{folder}/main.c")],
                         [header, main])

    def test_the_diff_applies(self):
        diff = self.reorder().stdout
        self.assert_sources(HEADER, MAIN)
        self.run_program("patch", "-p1", input=diff)
        self.assert_sources(NEW_HEADER, NEW_MAIN)

    def test_the_diff_goes_to_a_file(self):
        self.assertEqual(self.reorder("-o", "new.patch").stdout, "")
        self.assertEqual(self.read("new.patch"), self.reorder().stdout)

    def test_out_dir_gets_only_the_changed_files(self):
        self.write("other.c", "int other;\n")
        self.cachefit("scan", "main.c", "other.c")
        self.reorder("--out-dir", "out/new")
        self.assert_sources(HEADER, MAIN)
        self.assert_sources(NEW_HEADER, NEW_MAIN, "out/new")
        self.assertFalse((self.root / "out/new/other.c").exists())

    def test_in_place_keeps_modes_and_leaves_no_other_file(self):
        (self.root / "main.c").chmod(0o750)
        before = sorted(self.root.rglob("*"))
        self.reorder("--in-place")
        self.assert_sources(NEW_HEADER, NEW_MAIN)
        self.assertEqual((self.root / "main.c").stat().st_mode & 0o777, 0o750)
        self.assertEqual(sorted(self.root.rglob("*")), before)

    def test_in_place_writes_through_a_link(self):
        (self.root / "my lib/s.h").rename(self.root / "real.h")
        (self.root / "my lib/s.h").symlink_to("../real.h")
        (self.root / "cachefit.db").unlink()
        self.cachefit("scan", "main.c")
        self.reorder("--in-place")
        self.assertTrue((self.root / "my lib/s.h").is_symlink())
        self.assertEqual(self.read("real.h"), NEW_HEADER)

    def test_the_present_order_changes_nothing(self):
        self.assertEqual(self.cachefit("rewrite", "s", "--order", "a,b").stdout, "")

    def test_a_bad_request_names_its_cause(self):
        for arguments, cause in [
                (["s", "--order", "c,absent"], "absent"),
                (["s", "--order", "c,c"], "'c'"),
                (["absent", "--order", "c"], "absent"),
                (["--order", "c"], "needs a struct"),
                (["s", "--order"], "--order"),
                (["s", "--order", "c", "--shuffle", "1"], "cannot be used together"),
                (["s", "--order", "c", "-o", "p", "--in-place"], "cannot be used together"),
                (["s", "--order", "c", "-o", "main.c/p"], "main.c/p"),
                (["--shuffle", "soon"], "soon"),
                (["--only", "polish"], "polish")]:
            with self.subTest(arguments):
                result = self.cachefit("rewrite", *arguments, status=2)
                self.assertIn(cause, result.stderr)
                self.assertEqual(result.stdout, "")
                self.assert_sources(HEADER, MAIN)

    def test_a_file_picks_one_of_two_structs(self):
        self.write("other.c", "static struct s { int b, c; } two;\nint f(void) { return two.c; }\n")
        self.cachefit("scan", "main.c", "other.c")
        self.assertIn("other.c:s", self.reorder(status=2).stderr)
        self.cachefit("rewrite", "other.c:s", "--order", "c", "--in-place")
        self.assertIn("{ int c, b; }", self.read("other.c"))
        self.assert_sources(HEADER, MAIN)

    def test_a_refusal_writes_nothing(self):
        self.write("main.c", MAIN + SAVE)
        for output in ["-o", "out"], ["--out-dir", "out"], ["--in-place"]:
            self.assertRegex(self.reorder(*output, status=3).stderr, r"main\.c:5:\d+: error: ")
            self.assertFalse((self.root / "out").exists())
            self.assert_sources(HEADER, MAIN + SAVE)

    def test_force_goes_ahead_and_warns(self):
        self.write("main.c", MAIN + SAVE)
        self.assertRegex(self.reorder("--force", "--in-place").stderr, r"main\.c:5:\d+: warning: ")
        self.assert_sources(NEW_HEADER, NEW_MAIN + SAVE)

    def test_force_changes_nothing_outside_the_project(self):
        self.write("inner/main.c", MAIN)
        inner = self.root / "inner"
        self.cachefit("scan", "main.c", "--", "-I..", cwd=inner)
        self.assertIn("outside the project",
                      self.reorder("--force", "--in-place", cwd=inner, status=3).stderr)
        self.assertEqual([self.read("my lib/s.h"), self.read("inner/main.c")], [HEADER, MAIN])

    def test_sources_changed_since_the_scan_are_read_again(self):
        self.write("my lib/s.h", "/* moved down */\n" + HEADER)
        self.write("main.c", MAIN + "struct s two = {4};\n")
        self.reorder("--in-place")
        self.assert_sources("/* moved down */\n" + NEW_HEADER,
                            NEW_MAIN + "struct s two = {.a = 4};\n")

    def test_a_seed_decides_the_shuffle(self):
        diffs = [self.cachefit("rewrite", "--shuffle", seed).stdout for seed in (1, 1, 2, 3, 4, 5)]
        self.assertEqual(diffs[0], diffs[1])
        self.assertGreater(len(set(diffs)), 1)
        self.assertNotIn("", diffs)
