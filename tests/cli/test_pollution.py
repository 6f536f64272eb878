"""`advise --polluters`, its plan, and the allocator shim."""

import json
import os
import platform
import struct
import subprocess
import time
from pathlib import Path

from support import CACHEFIT, CLANG, ProjectTest

SHIM = Path(CACHEFIT).parent / "libcachefit-colour.so"
ADVISE = ["advise", "--polluters", "--machine", "machine.json"]
PAGE = 4096


def under_shim(options, plan=None):
    return {**os.environ, "LD_PRELOAD": str(SHIM), "CACHEFIT_COLOUR": options,
            **({"CACHEFIT_PLAN": plan} if plan else {})}


class PollutionTest(ProjectTest):
    def setUp(self):
        super().setUp()
        self.copy_workload("../drivers/pollution")

    def record(self):
        self.cachefit("cc", "-O2", "app.c", "-o", "traced")
        return self.cachefit("record", "--", "./traced").stdout

    def make_plan(self, *compiler):
        self.run_program(*compiler, "-g", "app.c", "-o", "app")
        self.cachefit(*ADVISE, "--plan", "app.plan", "--binary", "app")

    def test_contexts_behind_one_wrapper_are_told_apart(self):
        self.record()
        report = json.loads(self.cachefit(*ADVISE, "--format", "json").stdout)
        contexts = {context["size"] >> 10: context for context in report["contexts"]}
        self.assertEqual({size: context["polluter"] for size, context in contexts.items()},
                         {256: False, 1280: False, 1024: True, 8192: True, 49152: True})
        lines = self.read("app.c").splitlines()
        for frame, call in zip(contexts[256]["frames"], ("calloc(", "words(", "buffer(", "smooth("),
                               strict=True):
            self.assertIn(call, lines[int(frame.split(":")[1]) - 1])
        self.assertGreater(contexts[8192]["caused_misses"], 0.2 * contexts[1280]["misses"])
        self.assertGreater(report["open_misses"], 1.5 * report["restricted_misses"])
        self.assertRegex(self.cachefit(*ADVISE).stdout, r"app.c:\d+: polluter, 1 block of 8.0 MB")

    def test_a_plan_fits_any_build_of_the_sources(self):
        output = self.record()
        for compiler in ["gcc", "-O2"], [CLANG, "-O2", "-Wl,--build-id"]:
            self.make_plan(*compiler)
            result = self.run_program("./app", env=under_shim("always,verbose", "app.plan"))
            self.assertEqual(result.stdout, output)
            self.assertEqual([int(line.split()[4]) >> 20 for line in result.stderr.splitlines()
                              if "is restricted" in line], [8, 48] + [1] * 24)

    def test_a_plan_may_be_saved_by_any_editor(self):
        self.record()
        self.make_plan("gcc", "-O2")
        plan = self.read("app.plan").replace("polluter 50331648", "normal 50331648")
        for end, encoding in ("\r", "utf-8-sig"), ("\r\n\r\n", "utf-16"):
            (self.root / "saved.plan").write_bytes(plan.replace("\n", end).encode(encoding))
            said = self.run_program("./app", env=under_shim("always,verbose", "saved.plan")).stderr
            self.assertEqual(said.count("is restricted"), 25)

    def test_restricted_pages_have_few_colours(self):
        self.record()
        self.make_plan("gcc", "-O2")
        with subprocess.Popen(["./app", "wait"], cwd=self.root, text=True, stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              env=under_shim("always,verbose", "app.plan")) as app:
            app.stdout.readline()
            frames = []
            with open(f"/proc/{app.pid}/pagemap", "rb", buffering=0) as pagemap:
                for address, pages in zip(app.stdout.readline().split(), (300, 2048)):
                    pagemap.seek(int(address, 16) // PAGE * 8)
                    entries = struct.unpack(f"{pages}Q", pagemap.read(8 * pages))
                    frames.append([entry & (1 << 55) - 1 for entry in entries])
            said = app.communicate()[1]
        if not any(frames[1]) or "of 8388608 bytes could" in said:
            self.skipTest("needs huge pages, and the right to see page frames")
        table, stream = ({frame % 64 for frame in each} for each in frames)
        self.assertEqual(len(stream), 8)
        self.assertGreater(len(table), 32)

    def test_the_shim_stands_aside_and_says_why(self):
        self.record()
        self.make_plan("gcc", "-O2")
        plan = self.read("app.plan")
        for text, why in ((plan[:len(plan) // 2], "cut short"), ("hello\n", "no plan"),
                          (plan.replace("polluter ", "polluter -"), "at 'polluter -8388608"),
                          (plan.replace("plan 1", "plan 2"), "newer"),
                          (plan.replace("binary ", "binary 00"), "another build")):
            self.write("bad.plan", text)
            self.assertRegex(self.run_program("./app", env=under_shim("always", "bad.plan")).stderr,
                             f"^cachefit: .*stands aside: .*{why}.*\n$")
        said = self.run_program("./app", env=under_shim("verbose", "app.plan")).stderr
        self.assertNotEqual("stands aside" in said, "is restricted" in said)

    def test_learning_changes_nothing_that_the_program_sees(self):
        self.run_program("gcc", "-O2", "-pthread", "busy.c")
        result = self.run_program("./a.out", env=under_shim("always,verbose"))
        self.assertEqual(result.stdout, self.run_program("./a.out").stdout)
        if platform.machine() == "x86_64":
            self.assertIn("like a polluter", result.stderr)
            self.assertIn("looks normal", result.stderr)
            self.assertGreater(result.stderr.count("is restricted"), result.stderr.count("looks"))

    def test_the_shim_sees_each_way_to_allocate(self):
        calls = ["malloc(N)", "calloc(1, N)", "realloc(0, N)", "reallocarray(0, 1, N)", "valloc(N)",
                 "memalign(64, N)", "aligned_alloc(64, N)"]
        self.write("all.c", "#include <malloc.h>\n#include <stdlib.h>\nint main(void) {\n" +
                   "".join(f"free({call});\n" for call in calls) + "}\n")
        self.run_program("gcc", "-fno-builtin", "-DN=131072", "all.c")
        said = self.run_program("./a.out", env=under_shim("always,verbose")).stderr
        self.assertEqual(said.count("131072 bytes is left open"), len(calls))

    def test_a_plan_warns_when_its_binaries_lack_the_callers(self):
        maker = "void *words_of(size_t count) { return calloc(count, 8); }\n"
        self.write("maker.c", "#include <stdlib.h>\n" + maker)
        self.write("app.c", "#include <stdlib.h>\nvoid *words_of(size_t count);\n"
                   "#define calloc(count, size) words_of((count) * (size) / 8)\n"
                   + self.read("app.c"))
        self.cachefit("cc", "-O1", "app.c", "maker.c", "-o", "traced")
        self.cachefit("record", "--", "./traced")
        self.run_program("gcc", "-g", "-shared", "-fPIC", "maker.c", "-o", "libmaker.so")
        self.assertIn("tells it from normal blocks at maker.c:2",
                      self.cachefit(*ADVISE, "--plan", "p", "--binary", "libmaker.so").stderr)

    def test_bad_requests(self):
        self.cachefit("scan", "app.c")
        self.assertIn("record", self.cachefit(*ADVISE, status=2).stderr)
        self.record()
        self.run_program("gcc", "app.c", "-o", "app")
        for words, message in ((["--plan", "p"], "--binary"), (["--format", "dot"], "text or json"),
                               (["--plan", "./app", "--binary", "app"], "overwrite"),
                               (["--plan", "p", "--binary", "app"], "-g")):
            self.assertIn(message, self.cachefit(*ADVISE, *words, status=2).stderr)
        self.run_program("gcc", "-g", "app.c", "-o", "app")
        os.utime(self.root / "app.c", (time.time() + 5,) * 2)
        self.assertIn("'app.c' is newer than a recorded run",
                      self.cachefit(*ADVISE, "--plan", "p", "--binary", "app", status=2).stderr)
        self.assertFalse((self.root / "p").exists())
        self.assertIn("CACHEFIT_COLOUR takes",
                      self.run_program("./app", env=under_shim("verbos")).stderr)
