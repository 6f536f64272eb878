"""tune, with run scripts that sleep or misbehave according to the text of the sources."""

import json
import os
import pty
import shutil
import signal
import subprocess
import time
import unittest
from pathlib import Path

from support import CACHEFIT, ProjectTest

HEADER = """
    struct NAME {
        long key;
        char note[248];
        long count;
        char spare[56];
    };
    """
MAIN = """
    #include <stdio.h>
    #include "item.h"
    #include "other.h"

    static struct item items[4096];
    static struct other others[4096];

    int main(int argc, char **argv)
    {
        long sum = 0;
        for (unsigned i = 0, at = 0; i < 30000; i++) {
            at = (at * 1664525 + 1013904223) % 4096;
            sum += items[at].key++ + items[at].count++;
            if (argc > 1)
                sum += others[at].key++ + others[at].count++;
        }
        printf("%ld\\n", sum);
        return 0;
    }
    """
BUILD = "cc -O1 main.c -o app"
ITEM_CHANGED = "! cmp -s item.h item.was"
OTHER_CHANGED = "! cmp -s other.h other.was"
FASTER = f"{ITEM_CHANGED} || sleep 0.3"
TEXT_OF = "readelf -x .text"
MACHINE = {"line_size": 64, "page_size": 4096, "memory_latency": 200,
           "caches": [{"size": 32768, "ways": 8, "latency": 4}]}


def is_running(pid):
    return Path(f"/proc/{pid}").exists()


class TuneTest(ProjectTest):
    """The project is a folder of `self.top`, and the scratch folders go beside it."""

    def setUp(self):
        super().setUp()
        self.top = self.root
        self.scratch = self.top / "tmp"
        self.scratch.mkdir()
        self.environment = {**os.environ, "TMPDIR": str(self.scratch)}
        self.write("machine.json", json.dumps(MACHINE))
        self.root = self.top / "project"
        self.write("main.c", MAIN)
        for name in ("item", "other"):
            self.write(f"{name}.h", HEADER.replace("NAME", name))
            self.write(f"{name}.was", HEADER.replace("NAME", name))

    def snapshot(self):
        return {path: (path.lstat().st_mtime_ns, path.is_file() and path.read_bytes())
                for path in self.root.rglob("*")}

    def words(self, runs, build, options):
        words = [CACHEFIT, "tune", "--machine", "../machine.json", "--build", build, *options]
        return words + [word for run in runs for word in ("--run", run)]

    def tune(self, *runs, build=BUILD, options=(), status=0):
        before = self.snapshot()
        result = self.run_program(*self.words(runs, build, options), status=status,
                                  env=self.environment)
        self.assertEqual(self.snapshot(), before)
        self.assertEqual(list(self.scratch.iterdir()), [])
        return result

    def report(self, *runs, options=(), **more):
        return json.loads(self.tune(*runs, options=["--format", "json", *options], **more).stdout)

    def kept(self, report):
        return sorted(struct["name"] for candidate in report["candidates"]
                      if candidate["status"] == "kept" for struct in candidate["structs"])

    def assert_all_dropped(self, report, reason):
        self.assertEqual(report["patch"], "")
        self.assertEqual({each["status"] for each in report["candidates"]}, {"dropped"})
        self.assertRegex(report["candidates"][0]["reason"], reason)


class Choosing(TuneTest):
    def test_a_faster_change_becomes_a_patch(self):
        self.run_program("sh", "-c", BUILD)
        output = self.run_program("./app").stdout
        patch = self.top / "faster.patch"
        table = self.tune(f"./app; date +%N; {FASTER}", options=["-o", patch]).stdout
        self.assertRegex(table, r"kept +item: \S+ +[\d.]+ s +[\d.]+x +\S+ +<?\d+ MB +confirmed")
        self.assertRegex(table, r"ignored:\n  run 1, stdout line 2: \d+\n\n")
        self.run_program("patch", "-p1", "-i", patch)
        self.run_program("sh", "-c", f"{ITEM_CHANGED} && {BUILD}")
        self.assertEqual(self.run_program("./app").stdout, output)

    def test_a_slower_change_leaves_an_empty_patch(self):
        patch = self.top / "faster.patch"
        patch.write_text("from an earlier run")
        table = self.tune(f"./app; if {ITEM_CHANGED}; then sleep 0.3; fi",
                          options=["-o", patch]).stdout
        self.assertIn("slower on run 1", table)
        self.assertEqual(patch.read_text(), "")

    def test_a_loss_on_one_input_outweighs_a_gain(self):
        report = self.report(f"./app; {FASTER}", f"./app; if {ITEM_CHANGED}; then sleep 0.2; fi")
        self.assert_all_dropped(report, "slower on run 2")

    def test_gains_in_two_structs_are_combined(self):
        report = self.report(f"./app both; {FASTER}; {OTHER_CHANGED} || sleep 0.3")
        self.assertEqual(self.kept(report), ["item", "other"])
        (self.top / "patch").write_text(report["patch"])
        self.run_program("patch", "-p1", "-i", self.top / "patch")
        self.run_program("sh", "-c", f"{ITEM_CHANGED} && {OTHER_CHANGED} && {BUILD}")

    def test_a_change_that_costs_is_left_out_of_the_combination(self):
        report = self.report(f"./app both; {FASTER}; if {OTHER_CHANGED}; then sleep 0.15; fi")
        self.assertEqual(self.kept(report), ["item"])

    def test_a_gain_that_does_not_last_is_not_confirmed(self):
        # The change to item is fast for just the runs that it takes to win the race.
        lucky = f"{ITEM_CHANGED} && cmp -s other.h other.was && [ $(wc -l <runs) -le 4 ]"
        report = self.report(f"./app both; echo >>runs; if {lucky}; then :; "
                             f"elif {ITEM_CHANGED} || {OTHER_CHANGED}; then sleep 0.4; "
                             "else sleep 0.1; fi")
        self.assertEqual(report["patch"], "")

    def test_the_budget_ends_the_search(self):
        report = self.report(f"./app; if {ITEM_CHANGED}; then sleep 2.5; fi",
                             options=["--budget", "10"])
        self.assertEqual((report["patch"], report["out_of_time"]), ("", True))

    def test_a_patch_keeps_the_encoding(self):
        for name in ("item.h", "item.was"):
            path = self.root / name
            path.write_bytes(path.read_bytes().replace(b"key;", b"key; /* cl\xe9 */"))
        report = self.report(f"./app; {FASTER}", options=["-o", self.top / "patch"])
        self.assertIsNone(report["patch"])
        self.run_program("patch", "-p1", "-i", self.top / "patch")
        self.assertIn(b"cl\xe9", (self.root / "item.h").read_bytes())

    def test_nothing_to_change(self):
        self.write("main.c", "struct s { int a; } s; int main(void) { return s.a; }")
        result = self.tune("./app")
        self.assertEqual(result.stdout, "")
        self.assertIn("no change to try", result.stderr)

    def test_a_costly_struct_that_is_blocked_is_named(self):
        self.write("item.h", "/* cachefit: keep */\n" + self.read("item.was"))
        self.assertRegex(self.tune("./app").stderr, r"\d+%  item: blocked at item.h:\d+: ")


class Checking(TuneTest):
    def test_other_output(self):
        report = self.report(f"./app; if {ITEM_CHANGED}; then echo new; else echo old; fi")
        self.assert_all_dropped(report, "line 2 of stdout: 'new', not 'old'")

    def test_other_errors(self):
        report = self.report(f"./app; if {ITEM_CHANGED}; then echo oops >&2; fi")
        self.assert_all_dropped(report, "line 1 of stderr: 'oops'")

    def test_other_exit_status(self):
        self.assert_all_dropped(self.report(f"./app; {ITEM_CHANGED} || exit 2"), "exited with 0")

    def test_failing_test(self):
        report = self.report(f"./app; {FASTER}", options=["--test", "cmp item.h item.was"])
        self.assert_all_dropped(report, "--test exited with 1: item.h item.was differ")

    def test_failing_build(self):
        report = self.report("./app", build=f"cmp -s item.h item.was && {BUILD}")
        self.assert_all_dropped(report, "--build exited with 1")

    def test_hanging_run(self):
        report = self.report(f"./app; if {ITEM_CHANGED}; then sleep 1000; fi")
        self.assert_all_dropped(report, "run 1 was cut off")

    def test_a_generated_header_is_not_patched(self):
        (self.root / "item.h").unlink()
        report = self.report(f"./app; {FASTER}", build=f"cp -n item.was item.h; {BUILD}")
        self.assert_all_dropped(report, "generate")

    def test_every_variant_has_the_same_path_and_environment(self):
        report = self.report(f"./app; pwd -P; env | sort; {FASTER}")
        self.assertEqual(self.kept(report), ["item"])
        self.assertEqual(report["runs"][0]["ignored"], [])


class BuildSystems(TuneTest):
    """Each project is built before it is tuned, and tune must not write to it."""

    def check(self, prepare, build, program, options=()):
        self.run_program("sh", "-c", f"{prepare} && {build}")
        # Only a program that was really built again, from the copy, makes the run fast.
        self.run_program("sh", "-c", f"{TEXT_OF} {program} >../first-build")
        self.write("run", f"{program}; {TEXT_OF} {program} | cmp -s - {self.top}/first-build && "
                          "sleep 0.3; :")
        report = self.report("sh run", build=build, options=options)
        self.assertEqual(self.kept(report), ["item"], report)
        self.assertNotIn(str(self.scratch), report["patch"])
        (self.top / "patch").write_text(report["patch"])
        self.run_program("patch", "-p1", "-i", self.top / "patch")
        self.run_program("sh", "-c", build)

    def test_make_with_gcc_hard_coded_and_no_header_dependencies(self):
        self.write("Makefile",
                   "app: main.o\n\tgcc main.o -o app\nmain.o: main.c\n\tgcc -c main.c\n")
        self.check(":", "make", "./app")

    def test_absolute_paths_links_and_blanks(self):
        self.root = self.root.rename(self.top / "my prøject")
        (self.root / "out").mkdir()
        (self.root / "link").symlink_to(self.root / "out")
        self.write("build.sh", f"{shutil.which('gcc')} '{self.root}/main.c' -o link/app")
        self.check(":", f"sh '{self.root}/build.sh'", f"'{self.root}/out/app'")

    def test_cmake(self):
        self.write("CMakeLists.txt", """
            cmake_minimum_required(VERSION 3.10)
            project(app C)
            add_executable(app main.c)
            """)
        for generator in ("Unix Makefiles", "Ninja"):
            with self.subTest(generator):
                shutil.copy(self.root / "item.was", self.root / "item.h")
                self.write("main.c", MAIN)
                self.check(f"rm -rf build && cmake -B build -G '{generator}'",
                           "cmake --build build", "build/app")

    @unittest.skipUnless(shutil.which("meson"), "needs meson")
    def test_meson(self):
        self.write("meson.build", "project('app', 'c')\ntest('app', executable('app', 'main.c'))\n")
        self.check("meson setup build", "ninja -C build", "build/app",
                   options=["--test", "meson test -C build && grep -q \"$PWD/build/app\" "
                                      "build/meson-logs/testlog.txt"])

    @unittest.skipUnless(shutil.which("automake"), "needs automake")
    def test_autotools(self):
        self.write("configure.ac", """
            AC_INIT([app], [1])
            AM_INIT_AUTOMAKE([foreign])
            AC_PROG_CC
            AC_CONFIG_FILES([Makefile])
            AC_OUTPUT
            """)
        self.write("Makefile.am", "bin_PROGRAMS = app\napp_SOURCES = main.c\n")
        self.check("autoreconf -i && mkdir build && (cd build && \"$OLDPWD/configure\")",
                   "make -C build", "build/app")


class Faults(TuneTest):
    def test_a_failing_build_shows_its_log(self):
        self.write("main.c", "int main(void) { return missing; }")
        errors = self.tune("./app", build='cc "$PWD/main.c"', status=2).stderr
        self.assertIn("--build exited with 1", errors)
        self.assertIn(f"{self.root}/main.c:1:25: error", errors)

    def test_a_failing_run_shows_its_log(self):
        errors = self.tune("./no-such-app", status=2).stderr
        self.assertRegex(errors, r"(?s)--run './no-such-app' exited with 127.*not found")

    def test_a_test_that_fails_already(self):
        errors = self.tune("./app", options=["--test", "echo broken; false"], status=2).stderr
        self.assertRegex(errors, r"(?s)with no change made, --test exited with 1.*broken")

    def test_a_run_of_another_program(self):
        self.assertIn("executed no program that --build compiles",
                      self.tune("echo hello", status=2).stderr)

    def test_a_build_that_compiles_nothing(self):
        self.assertIn("compiled no C file", self.tune("echo hello", build="true", status=2).stderr)

    def test_a_build_that_is_traced_already(self):
        errors = self.tune("./app", build=f"{CACHEFIT} {BUILD}", status=2).stderr
        self.assertIn("would spoil the timing", errors)

    def test_bad_options_are_found_before_the_build(self):
        for options, message in ((["-o", "no/folder/x.patch"], "cannot write"),
                                 (["--budget", "soon"], "--budget takes"),
                                 (["--format", "html"], "--format takes"),
                                 (["--machine", "abacus"], "abacus")):
            self.assertIn(message, self.tune("./app", build="false", options=options,
                                             status=2).stderr)
        self.assertIn("needs --build and --run", self.tune(status=2).stderr)

    def test_the_budget_ends_an_original_that_never_does(self):
        errors = self.tune("sleep 1000", build="true", options=["--budget", "2"], status=2).stderr
        self.assertIn("the budget of 2 s ran out while", errors)

    def test_a_signal_ends_every_child_and_cleans_up(self):
        pids = self.top / "pids"
        build = (f"trap '' INT TERM; sleep 1000 & a=$!; setsid sleep 1000 & "
                 f"echo $$ $a $! >{pids}.new; mv {pids}.new {pids}; wait")
        for number in (signal.SIGINT, signal.SIGTERM):
            with subprocess.Popen(self.words(["./app"], build, ["-o", "x.patch"]), cwd=self.root,
                                  env=self.environment,
                                  preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
                                  ) as process:
                while not pids.exists() and process.poll() is None:
                    time.sleep(0.02)
                process.send_signal(number)
            self.assertEqual(process.returncode, -number)
            self.assertEqual([is_running(pid) for pid in pids.read_text().split()], [False] * 3)
            self.assertEqual(list(self.scratch.iterdir()), [])
            self.assertFalse((self.root / "x.patch").exists())
            pids.unlink()

    def test_progress_shows_on_a_terminal(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        subprocess.run(self.words(["./app"], "false", []), cwd=self.root, stderr=terminal,
                       env={**self.environment, "TERM": "xterm"}, check=False)
        self.assertRegex(os.read(screen, 4096), rb"\[\d+ of 300 s\] building the original")
