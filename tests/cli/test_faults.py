"""Commands that are killed, run at once, cannot write or meet a bad database lose nothing."""

import os
import random
import resource
import shlex
import signal
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing

from support import CACHEFIT, ProjectTest

RECORD = ["record", "--", "./app", "8"]
IMPORT = ["import", "trace.txt"]
REWRITE = ["rewrite", "s", "--cold", "b", "--in-place"]

# Kills a process at its Nth step towards the disk.
KILLER = """
    #define _GNU_SOURCE
    #include <dlfcn.h>
    #include <signal.h>
    #include <stdlib.h>
    static int steps;
    static void *step(const char *name)
    {
        if (++steps == atoi(getenv("KILL_AT")))
            raise(SIGKILL);
        return dlsym(RTLD_NEXT, name);
    }
    int fsync(int file) { return ((int (*)(int))step("fsync"))(file); }
    int rename(const char *a, const char *b)
    {
        return ((int (*)(const char *, const char *))step("rename"))(a, b);
    }
    """


class FaultTest(ProjectTest):
    def start(self, *words):
        return subprocess.Popen([CACHEFIT, *words], cwd=self.root, stdout=subprocess.PIPE,
                                stderr=subprocess.PIPE)

    def kill_after(self, seconds, *words):
        with self.start(*words) as process:
            time.sleep(seconds)
            process.kill()
            process.communicate()

    def on_a_full_disk(self, *words, spare=0):
        """Runs cachefit on a copy of the project that leaves `spare` bytes free, and takes the
        copy back."""
        with tempfile.TemporaryDirectory() as disk:
            mount = f"mount -t tmpfs -o size=64m disk {disk}"
            if self.run_program("unshare", "-rm", "sh", "-c", mount, status=None).returncode:
                self.skipTest("needs a private mount namespace")
            script = f"""
                {mount} && cp -a . {disk} && mount -B {disk} {self.root} && (
                    cd {self.root} && head -c {spare} /dev/zero >room
                    cat /dev/zero >filler 2>/dev/null; rm room
                    {shlex.join([CACHEFIT, *words])})
                status=$?; rm {disk}/filler; umount {self.root}; cp -a {disk}/. .; exit $status"""
            return self.run_program("unshare", "-rm", "sh", "-c", script, status=2)


class DatabaseTest(FaultTest):
    def setUp(self):
        super().setUp()
        self.copy_workload("flows")
        self.cachefit("cc", "-O2", "app.c", "-o", "app")
        self.cachefit(*RECORD)

    def make_trace(self):
        self.run_program("gcc", "-O2", "-g", "app.c", "-o", "plain")
        self.run_program("valgrind", "--tool=lackey", "--trace-mem=yes", "-v", "-v",
                         "--log-file=trace.txt", "./plain", "6")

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
        self.make_trace()
        moments = random.Random(1)
        for words in RECORD, IMPORT, ["scan", "app.c", "more.c"]:
            self.write("more.c", "int more;\n")
            start = time.monotonic()
            self.cachefit(*words)
            seconds, runs = time.monotonic() - start, self.whole_runs()
            for size in range(1, 9):
                self.write("more.c", f"struct more {{ char bytes[{size}]; }};\n")
                self.kill_after(moments.uniform(0, 1.1 * seconds), *words)
                self.assertIn(self.whole_runs(), (runs, runs + 1))
                runs = self.whole_runs()
        self.cachefit(*RECORD)
        self.assertEqual(self.whole_runs(), runs + 1)

    def test_commands_at_once_all_finish(self):
        self.make_trace()
        processes = [self.start(*words) for words in (RECORD, RECORD, IMPORT, ["scan", "app.c"])]
        self.assertEqual([(process.communicate(), process.wait())[1] for process in processes],
                         [0, 0, 0, 0])
        self.assertEqual(self.whole_runs(), 4)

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

    def test_a_full_disk_is_named(self):
        self.make_trace()
        self.cachefit("check", "--update")
        baseline = self.read("cachefit-baseline.json")
        self.write("more.c", "int more;\n")
        for words in RECORD, IMPORT, ["scan", "more.c"], ["check", "--update"]:
            with self.subTest(words[0]):
                self.assertRegex(self.on_a_full_disk(*words).stderr, "disk is full|No space left")
                self.assertEqual(self.whole_runs(), 1)
        self.assertEqual(self.read("cachefit-baseline.json"), baseline)

    def test_a_bad_database_is_named_and_left_alone(self):
        self.make_trace()
        self.cachefit("record", "--db", "good.db", "--", "./app", "8")
        path = self.root / "cachefit.db"
        good = path.read_bytes()
        versions = {"format 99.*upgrade": good[:63] + b"\x63" + good[64:],
                    "not a database": b"hello\n" * 999,
                    "malformed; restore": good[:8192],
                    "malformed": good[:4096] + b"\xff" * (len(good) - 4096)}
        for message, content in versions.items():
            path.write_bytes(content)
            for words in (RECORD, IMPORT, ["scan"], ["advise"], ["rewrite"], ["check", "--update"],
                          ["merge", "good.db"], ["merge", "cachefit.db", "--db", "good.db"]):
                with self.subTest(message=message, words=words):
                    self.assertRegex(self.cachefit(*words, status=2).stderr,
                                     f"cachefit.db.*{message}")
                    self.assertEqual(path.read_bytes(), content)


class RewriteInPlaceTest(FaultTest):
    def setUp(self):
        super().setUp()
        self.write("s.h", "struct s { int a; long b; };\n")
        for name in "one", "two", "main":
            self.write(f"{name}.c", '#include "s.h"\n#include <stdlib.h>\n'
                       f"int {name}(void) {{ struct s *p = calloc(1, sizeof *p); return p->b; }}\n")
        self.cachefit("scan", "one.c", "two.c", "main.c")
        self.before = self.sources()
        start = time.monotonic()
        self.cachefit(*REWRITE)
        self.seconds, self.after = time.monotonic() - start, self.sources()
        self.assertEqual(len(self.after.items() - self.before.items()), 5)
        self.restore()

    def sources(self):
        return {path.name: path.read_text() for path in self.root.iterdir()
                if not path.name.startswith(("cachefit.db", "killer"))}

    def restore(self):
        (self.root / "cachefit_pool.h").unlink(missing_ok=True)
        for name, text in self.before.items():
            (self.root / name).write_text(text)

    def killed_at(self, step):
        if not (self.root / "killer.so").exists():
            self.run_program("gcc", "-shared", "-fPIC", self.write("killer.c", KILLER), "-o",
                             "killer.so")
        return self.cachefit(*REWRITE, status=None, env={
            **os.environ, "LD_PRELOAD": str(self.root / "killer.so"), "KILL_AT": str(step)})

    def test_a_kill_at_any_step_changes_all_files_or_none(self):
        outcomes = []
        while (result := self.killed_at(len(outcomes) + 1)).returncode:
            self.assertIn("was cut short", result.stderr)
            self.assertIn(self.sources(), (self.before, self.after))
            outcomes.append(self.sources() == self.after)
            self.restore()
        self.assertEqual(outcomes, [False] * 7 + [True] * 6)

    def test_a_kill_at_random_moments(self):
        moments = random.Random(2)
        for _ in range(10):
            self.kill_after(moments.uniform(0.5, 1.1) * self.seconds, *REWRITE)
            self.assertIn(self.sources(), (self.before, self.after))
            self.restore()

    def leave_half_done(self):
        """What a power cut between two renames leaves: the guard process is gone as well."""
        self.write("killer.c", KILLER + "int setsid(void) { _Exit(0); }\n")
        self.run_program("gcc", "-shared", "-fPIC", "killer.c", "-o", "killer.so")
        self.killed_at(11)
        self.assertNotIn(self.sources(), (self.before, self.after))

    def test_the_next_command_finishes_what_a_power_cut_left(self):
        self.leave_half_done()
        self.assertIn("have now all been made", self.cachefit("scan").stderr)
        self.assertEqual(self.sources(), self.after)

    def test_an_edit_since_the_power_cut_is_kept(self):
        self.leave_half_done()
        name = next(name for name in self.before if f".{name}.cachefit-new" in self.sources())
        self.write(name, "/* edited */\n")
        self.assertIn(f"{name}' was edited", self.cachefit("scan", status=2).stderr)
        self.assertEqual(self.read(name), "/* edited */\n")

    def test_two_at_once_make_the_change_once(self):
        processes = [self.start(*REWRITE) for _ in range(2)]
        statuses = sorted((process.communicate(), process.wait())[1] for process in processes)
        self.assertIn(statuses, ([0, 2], [0, 3]))
        self.assertEqual(self.sources(), self.after)

    def test_a_full_disk_changes_nothing(self):
        self.cachefit("scan")
        self.assertRegex(self.on_a_full_disk(*REWRITE, spare=16384).stderr,
                         "(?s)No space left.*no source was changed")
        self.assertEqual(self.sources(), self.before)
