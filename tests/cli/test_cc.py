"""cachefit cc as a drop-in compiler."""

import json
import os
import sqlite3
from contextlib import closing
from pathlib import Path

from support import CACHEFIT, ProjectTest


class CompilerTest(ProjectTest):
    def setUp(self):
        super().setUp()
        self.write("s.h", "struct s { int a, b; }; void bump(struct s *);\n")
        self.write("bump.c", '#include "s.h"\nvoid bump(struct s *s) { s->b++; }\n')
        self.write("main.c",
                   '#include "s.h"\nstruct s s; int main(void) { bump(&s); return s.a; }\n')

    def query(self, text):
        with closing(sqlite3.connect(self.root / "cachefit.db")) as database:
            return database.execute(text).fetchall()

    def assert_traced(self, fields=(("a", 1, 0), ("b", 1, 1))):
        (self.root / "cachefit.db").unlink(missing_ok=True)
        self.cachefit("record", "--exact", "--", "./app")
        self.assertEqual(self.query("SELECT field, reads, writes FROM field_counts"), list(fields))

    def test_make_with_a_static_library_and_dependencies(self):
        self.write("Makefile", "CFLAGS = -O2 -g -MMD -MP -flto\n"
                   "app: main.o libbump.a\n\t$(CC) $(CFLAGS) main.o -L. -lbump -o $@\n"
                   "libbump.a: bump.o\n\tar rcs $@ $^\n")
        self.run_program("make", f"CC={CACHEFIT} cc")
        self.assertTrue(self.read("bump.d").startswith("bump.o: bump.c s.h"))
        self.assert_traced()

    def test_other_linkers_and_shared_libraries(self):
        self.run_program(Path(CACHEFIT).with_name("cachefit-cc"),
                         "-fPIC", "-O1", "-c", "main.c", "bump.c")
        for flags in ([], ["-static"], ["-Wl,--gc-sections", "-s"]):
            self.run_program("gcc", *flags, "main.o", "bump.o", "-o", "app")
            self.assert_traced()
        self.write("exports", "{ global: bump; local: *; };")
        for flags, threads in (([], 1), (["-Wl,--version-script=exports"], 2)):
            self.cachefit("cc", "-shared", *flags, "bump.o", "-o", "libbump.so")
            self.cachefit("cc", "main.o", "-L.", "-lbump", "-Wl,-rpath,$ORIGIN", "-o", "app")
            self.assert_traced()
            self.assertEqual(self.query("SELECT count(*) FROM bursts"), [(threads,)])

    def test_preprocessing_assembly_and_standard_input(self):
        self.assertIn("struct s {", self.cachefit("cc", "-E", "main.c").stdout)
        self.assertEqual(self.cachefit("cc", "-MM", "main.c").stdout, "main.o: main.c s.h\n")
        self.cachefit("cc", "-S", "bump.c")
        self.write("data.S", '#define N 1\n.data\n.long N\n.section .note.GNU-stack,"",%progbits\n')
        self.cachefit("cc", "-x", "c", "-c", "-", "-o", "piped.o", input="int piped;")
        self.write("words", "'main.c' bump.s data.S piped.o -o app")
        self.cachefit("cc", "@words")
        self.assert_traced()

    def test_what_gcc_accepts_is_built_and_traced(self):
        self.write("bump.c", """
            #include "s.h"
            void bump(struct s *s) { int unused = 0; unused = unused; if ((s->b == 5)) return; }
            """)
        self.write("old.c", "f() { char *p = 5; return abs(-1); }")
        self.cachefit("cc", "-c", "old.c", "-std=gnu11")
        result = self.cachefit("cc", "-Wall", "-Werror", "-Wlogical-op", "-fconserve-stack",
                               "-fno-tree-loop-distribute-patterns",
                               "-fno-var-tracking-assignments",
                               "--param", "max-inline-insns-single=9",
                               "main.c", "bump.c", "-o", "app")
        self.assertEqual(result.stderr, "")
        self.assert_traced([("a", 1, 0), ("b", 1, 0)])

    def test_gcc_builds_what_clang_cannot(self):
        self.write("bump.c",
                   '#include "s.h"\nvoid bump(struct s *s) { void go(void) { s->b++; } go(); }')
        result = self.cachefit("cc", "-MD", "-c", "bump.c")
        self.assertIn("'bump.c' is built by gcc and not traced", result.stderr)
        self.assertIn("s.h", self.read("bump.d"))
        self.cachefit("cc", "main.c", "bump.o", "-o", "app")
        self.assert_traced([("a", 1, 0)])

    def test_real_errors_fail(self):
        self.write("bad.c", "int f(void) { return missing; }\n")
        self.write("warned.c", "int f(void) { int unused; return 0; }\n")
        for arguments, message in ((["-c", "bad.c"], "bad.c:1:22: error"),
                                   (["-c", "-Wall", "-Werror", "warned.c"], "unused"),
                                   (["-c", "-fno-such-flag", "main.c"], "-fno-such-flag"),
                                   (["-c", "absent.c"], "absent.c"),
                                   (["main.c"], "undefined reference")):
            self.assertIn(message, self.cachefit("cc", *arguments, status=1).stderr)
        self.assertEqual([*self.root.glob("*.o"), *self.root.glob("a.out")], [])

    def test_commands_are_logged_but_only_linked_ones_are_scanned(self):
        log = self.root / "log"
        environment = {**os.environ, "CACHEFIT_COMMAND_LOG": str(log)}
        self.write("a próbe.c", "char malloc(); int main(void) { return malloc(); }")
        self.cachefit("cc", "-fno-builtin", "a próbe.c", "-o", "probe", env=environment)
        self.cachefit("cc", "-DX=a b", "-fconserve-stack", "main.c", "bump.c", "-lm", "-o", "app",
                      env=environment)
        entries = [json.loads(line) for line in log.read_text().splitlines()]
        self.assertEqual([Path(entry["file"]).name for entry in entries],
                         ["a próbe.c", "main.c", "bump.c"])
        self.assertEqual(entries[1],
                         {"directory": str(self.root), "file": str(self.root / "main.c"),
                          "arguments": ["cc", "-DX=a b", "-fconserve-stack", "-c", "main.c"]})
        self.assert_traced()
        self.assertEqual(self.query("SELECT count(*) FROM units"), [(2,)])
