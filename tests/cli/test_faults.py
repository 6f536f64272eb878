"""Commands that are killed, that run at once, or that cannot write, lose nothing."""

import random
import resource
import signal
import sqlite3
import subprocess
import time
from contextlib import closing

from support import CACHEFIT, ProjectTest

RECORD = ["record", "--", "./app", "8"]


class FaultTest(ProjectTest):
    def setUp(self):
        super().setUp()
        self.copy_workload("flows")
        self.cachefit("cc", "-O2", "app.c", "-o", "app")
        self.cachefit(*RECORD)

    def start(self, *words, **options):
        return subprocess.Popen([CACHEFIT, *words], cwd=self.root, stdout=subprocess.DEVNULL,
                                stderr=subprocess.DEVNULL, **options)

    def whole_runs(self):
        with closing(sqlite3.connect(self.root / "cachefit.db")) as database:
            self.assertEqual(database.execute("PRAGMA integrity_check").fetchall(), [("ok",)])
            runs = database.execute("SELECT id FROM runs ORDER BY id").fetchall()
            for table in "counts", "probes", "bursts":
                self.assertEqual(
                    database.execute(f"SELECT DISTINCT run FROM {table} ORDER BY 1").fetchall(),
                    runs)
        return len(runs)

    def test_a_kill_keeps_the_runs(self):
        moments, runs = random.Random(1), 1
        for words in [RECORD, ["scan", "app.c", "more.c"]] * 6:
            self.write("more.c", f"struct more {{ char bytes[{moments.randint(1, 999)}]; }};\n")
            with self.start(*words) as process:
                time.sleep(moments.uniform(0, 0.3))
                process.kill()
            self.assertIn(self.whole_runs(), (runs, runs + 1))
            runs = self.whole_runs()
        self.cachefit(*RECORD)
        self.assertEqual(self.whole_runs(), runs + 1)

    def test_commands_at_once_all_finish(self):
        processes = [self.start(*words) for words in (RECORD, RECORD, ["scan", "app.c"])]
        self.assertEqual([process.wait() for process in processes], [0, 0, 0])
        self.assertEqual(self.whole_runs(), 3)

    def test_a_database_that_cannot_grow_stays_whole(self):
        self.cachefit("record", "--db", "other.db", "--", "./app", "12")
        size = (self.root / "cachefit.db").stat().st_size

        def limit():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

        result = self.cachefit("merge", "other.db", status=2, preexec_fn=limit,
                               restore_signals=False)
        self.assertIn("cachefit.db", result.stderr)
        self.assertEqual(self.whole_runs(), 1)
