"""What `cachefit scan` puts in the database."""

import json
import sqlite3
from contextlib import closing

from support import ProjectTest


class ScanTest(ProjectTest):
    def query(self, sql):
        with closing(sqlite3.connect(self.root / "cachefit.db")) as database:
            return database.execute(sql).fetchall()

    def sites(self, columns):
        return self.query(f"""
            SELECT {columns} FROM sites s JOIN types t ON t.id = s.type
            JOIN fields f ON f.type = s.type AND f.position = s.field
            WHERE f.declared_type NOT LIKE '%{{...}}' ORDER BY s.file, s.line, s.column, f.name""")

    def size_of(self, name):
        return self.query(f"SELECT size FROM types WHERE name = '{name}'")[0][0]

    def scan(self, source):
        self.write("main.c", source)
        return self.cachefit("scan", "main.c")

    def test_a_site_has_its_place_function_and_kind(self):
        self.scan("""
            struct s { int a, b, c, d[2]; };
            int get(struct s *p) { return p->a; }
            int *change(struct s *p, struct s v)
            {
                p->a = v.b;
                p->b += sizeof p->a;
                p->c++;
                p->d[1] = 0;
                return &p->c;
            }
            """)
        self.assertEqual(self.sites("f.name, s.file, s.line, s.column, function, access"), [
            ("a", "main.c", 2, 34, "get", "read"),
            ("a", "main.c", 5, 8, "change", "write"),
            ("b", "main.c", 5, 14, "change", "read"),
            ("b", "main.c", 6, 8, "change", "read-write"),
            ("c", "main.c", 7, 8, "change", "read-write"),
            ("d", "main.c", 8, 8, "change", "write"),
            ("c", "main.c", 9, 16, "change", "address")])

    def test_a_site_in_a_macro_is_at_the_use(self):
        self.write("list.h", """
            struct node { struct node *next; int count; };
            #define BUMP(n) ((n)->count++)
            #define SKIP(n) (BUMP(n), (n)->next = 0)
            """)
        self.scan("""
            #include "list.h"
            void skip(struct node *n)
            {
                SKIP(n);
            }
            """)
        self.assertEqual(self.sites("f.name, s.file, s.line, s.column, function, access"), [
            ("count", "main.c", 4, 5, "skip", "read-write"),
            ("next", "main.c", 4, 5, "skip", "write")])

    def test_sites_are_found_through_typedefs_and_inner_structs(self):
        self.scan("""
            typedef struct { int x; } point;
            typedef struct shape { point corner, *centre; } shape_t;
            typedef shape_t *handle;
            void move(handle h) { h->corner.x = 1; h->centre->x = 2; }
            """)
        self.assertEqual(self.sites("t.name, f.name, access"), [
            ("shape", "corner", "write"), ("point", "x", "write"),
            ("shape", "centre", "read"), ("point", "x", "write")])

    def test_anonymous_members_and_bit_fields(self):
        self.scan("""
            struct s { char tag; unsigned low : 3, : 0, high : 5; union { int i; double d; }; };
            double f(struct s *p) { p->high |= p->low; return p->d; }
            """)
        self.assertEqual(self.sites("f.name, access"),
                         [("high", "read-write"), ("low", "read"), ("d", "read")])
        self.assertEqual(self.query("""
            SELECT f.name, bit_offset, bit_size FROM fields f JOIN types t ON t.id = f.type
            WHERE t.name = 's' ORDER BY position"""), [
            ("tag", 0, 8), ("low", 8, 3), ("", 32, 0), ("high", 32, 5), ("i", 64, 64)])

    def test_a_shared_header_counts_once(self):
        self.write("s.h", """
            struct s { int a; };
            static inline int get(struct s *p) { return p->a; }
            """)
        for name in "one", "two":
            self.write(f"{name}.c", f'#include "s.h"\nint {name}(struct s *p) {{ return get(p); }}')
        self.cachefit("scan", "one.c", "two.c")
        self.assertEqual(self.query("SELECT file, line FROM types WHERE name = 's'"), [("s.h", 1)])
        self.assertEqual(self.sites("s.file, s.line, function"), [("s.h", 2, "get")])

    def test_only_what_changed_is_scanned_again(self):
        self.write("s.h", "struct s { int a; };\n")
        self.write("one.c", '#include "s.h"\nstruct s one;\n')
        self.write("two.c", "int two;\n")
        self.assertIn("2 of 2 files", self.cachefit("scan", "one.c", "two.c").stdout)
        self.assertIn("0 of 2 files", self.cachefit("scan", "one.c", "two.c").stdout)
        self.write("s.h", "struct s { int a, b; };\n")
        self.assertIn("1 of 2 files", self.cachefit("scan", "one.c", "two.c").stdout)
        self.assertEqual(self.size_of("s"), 8)

    def test_a_header_that_now_hides_another_is_seen(self):
        self.write("late/s.h", "struct s { int a; };\n")
        self.write("main.c", '#include "s.h"\nstruct s s;\n')
        self.cachefit("scan", "main.c", "--", "-I", "early", "-Ilate")
        self.write("early/other.h", "")
        self.assertIn("0 of 1 files", self.cachefit("scan").stdout)
        for size, name in (8, "early/s.h"), (12, "s.h"):
            self.write(name, f"struct s {{ char a[{size}]; }};\n")
            self.cachefit("scan")
            self.assertEqual(self.size_of("s"), size)

    def test_a_link_that_is_pointed_elsewhere_is_followed(self):
        self.write("main.c", '#include "arch/s.h"\nstruct s s;\n')
        for size in 4, 8:
            self.write(f"arch{size}/s.h", f"struct s {{ char a[{size}]; }};\n")
            self.run_program("ln", "-sfn", f"arch{size}", "arch")
            self.cachefit("scan", "main.c")
            self.assertEqual(self.size_of("s"), size)

    def test_commands_as_builds_write_them(self):
        self.write("main.c", "struct s { char a[SIZE]; long b; } s;\nint main(void) { }\n")
        self.write("flags.rsp", "-DSIZE=24\n")
        entry = {"directory": ".", "file": "main.c", "command": "ccache gcc @flags.rsp -c main.c"}
        self.write("compile_commands.json", json.dumps([
            {**entry, "command": "clang -cc1 -triple x86_64-pc-linux-gnu -x c main.c"},
            entry, entry]))
        self.assertIn("1 of 1 files", self.cachefit("scan").stdout)
        self.assertEqual(self.size_of("s"), 32)

    def test_a_crash_of_the_parser_costs_one_file(self):
        self.write("good.c", "struct s { int a; } s;\n")
        self.write("bad.c", "int deep = " + "!" * 200000 + "1;\n")
        self.assertRegex(self.cachefit("scan", "bad.c", "good.c", status=2).stderr,
                         "bad.c: error: .*(crashed|cannot parse)")
        self.assertEqual(self.size_of("s"), 4)

    def test_flags_decide_the_layout(self):
        self.write("main.c", "enum e { A }; struct s { enum e kind; char name[LENGTH]; } s;\n")
        self.cachefit("scan", "main.c", "--", "-DLENGTH=4")
        self.assertEqual(self.size_of("s"), 8)
        self.cachefit("scan", "main.c", "--", "-DLENGTH=4", "-fshort-enums")
        self.assertEqual(self.size_of("s"), 5)

    def test_a_parse_error_is_placed_and_blocks_the_struct(self):
        self.write("main.c", """
            struct s { int a;
                       unknown_t b; long c; } s;
            int main(void) { return 0; }
            """)
        self.assertRegex(self.cachefit("scan", "main.c", status=2).stderr,
                         r"main\.c:2:12: error: .*unknown_t")
        self.assertEqual(self.cachefit("rewrite", "s", "--order", "c", status=3).stdout, "")
        self.cachefit("scan", "main.c", status=2)

    def test_a_missing_header_is_named(self):
        self.write("main.c", '#include "absent.h"\n')
        self.assertRegex(self.cachefit("scan", "main.c", status=2).stderr,
                         r"main\.c:1:10: error: .*absent\.h")

    def test_commands_written_for_gcc(self):
        self.write("my include/size.h", "#define SIZE 3\n")
        self.write("src/main.c", '#include "size.h"\nstruct s { char a[SIZE * sizeof WORD]; } s;\n')
        self.write("src/start.S", "nop\n")
        self.write("build/compile_commands.json", json.dumps([
            {"directory": str(self.root / "build"), "file": "../src/main.c",
             "command": "gcc -I'../my include' -DWORD='\"a b\"' -fconserve-stack -fipa-pta "
                        "-Werror -Wlogical-op -MD -MF main.d -c -o main.o ../src/main.c"},
            {"directory": str(self.root), "file": "src/start.S",
             "arguments": ["gcc", "-c", "src/start.S"]}]))
        self.assertEqual(self.cachefit("scan").stderr, "")
        self.assertEqual(self.size_of("s"), 12)
        self.assertEqual([path.name for path in (self.root / "build").iterdir()],
                         ["compile_commands.json"])

    def test_bad_input_is_named(self):
        self.assertIn("compile_commands.json", self.cachefit("scan", status=2).stderr)
        self.assertIn("absent.c", self.cachefit("scan", "absent.c", status=2).stderr)
        for text in '[{"directory": ', "{}", '[{"file": "main.c"}]':
            self.write("compile_commands.json", text)
            self.assertIn("compile_commands.json", self.cachefit("scan", status=2).stderr)
