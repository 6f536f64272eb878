"""`merge`: runs from several databases."""

import shutil
import sqlite3
from contextlib import closing

from support import ProjectTest

SOURCE = """struct item { long a, b; } item;
int main(int argc, char **argv)
{
    volatile struct item *p = &item;
    for (int i = 0; i < 100 * argc; i++)
        p->a = p->b;
    return !argv;
}
"""


class MergeTest(ProjectTest):
    def setUp(self):
        super().setUp()
        self.write("app.c", SOURCE)
        self.cachefit("cc", "app.c", "-o", "app")
        for count, name in enumerate("abc"):
            self.cachefit("record", "--exact", "--db", f"{name}.db", "--", "./app", *"x" * count)

    def query(self, name, text):
        with closing(sqlite3.connect(self.root / name)) as database, database:
            return database.execute(text).fetchall()

    def writes(self, name):
        return self.query(name, "SELECT writes FROM field_counts WHERE field = 'a'")

    def test_order_grouping_and_repeats_do_not_matter(self):
        for name in "one.db", "two.db":
            self.cachefit("scan", "--db", name, "app.c")
        self.cachefit("merge", "--db", "one.db", "a.db", "b.db", "c.db", "one.db")
        self.cachefit("merge", "--db", "c.db", "b.db")
        result = self.cachefit("merge", "--db", "two.db", "c.db", "b.db", "a.db")
        self.assertEqual(result.stdout, "runs added: 3; already there: 1\n")
        self.assertEqual(self.writes("one.db"), [(600,)])
        self.assertEqual(*(self.cachefit("advise", "--format", "json", "--db", name).stdout
                           for name in ("one.db", "two.db")))

    def test_a_forgotten_run_leaves_nothing_behind(self):
        self.query("a.db", "DELETE FROM runs")
        self.cachefit("merge", "--db", "a.db", "b.db")
        self.assertEqual(self.writes("a.db"), [(200,)])

    def test_one_bad_database_adds_nothing(self):
        self.write("junk.db", "This is no database, but it is long enough to have a header.\n" * 9)
        shutil.copy(self.root / "c.db", self.root / "newer.db")
        self.query("newer.db", "PRAGMA user_version = 99")
        for name in "junk.db", "newer.db", "missing.db":
            result = self.cachefit("merge", "--db", "a.db", "b.db", name, status=2)
            self.assertIn(name, result.stderr)
            self.assertEqual(self.writes("a.db"), [(100,)])
        self.assertFalse((self.root / "missing.db").exists())
