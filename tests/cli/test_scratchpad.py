"""`cc --scratchpad` and `advise --scratchpad`."""

import json
import os
import re
import signal

from support import TESTS, ProjectTest

GUARDED = {**os.environ, "CACHEFIT_SCRATCHPAD": "guard,count"}
# Each number of ways, with and without victims, and the least and the largest block.
GEOMETRIES = ["64K,block=16,ways=1", "64K,block=64,ways=2,victims=1", "64K",
              "64K,block=4096,ways=8,victims=8", "256,block=16,ways=1,victims=2"]
PEEK = "int peek(int *p) { return *p; }\n"


class ScratchpadTest(ProjectTest):
    def transfers(self, *arguments):
        result = self.run_program("./a.out", *arguments, env=GUARDED)
        return result.stdout, [int(number) for number in re.findall(r"\d+", result.stderr)]

    def assert_same(self, sources, arguments, geometries):
        self.run_program("gcc", "-O2", "-w", *sources)
        expected = self.run_program("./a.out", *arguments).stdout
        self.cachefit("cc", "--scratchpad=64K", "-O2", "-c", *sources)
        for geometry in geometries:
            with self.subTest(geometry):
                self.cachefit("cc", f"--scratchpad={geometry}", *[f"{s[:-1]}o" for s in sources])
                output, (fetches, stores) = self.transfers(*arguments)
                self.assertEqual(output, expected)
                self.assertTrue(0 < stores <= fetches)

    def test_hard_cases_in_each_geometry(self):
        self.copy_workload("../drivers/scratchpad")
        self.assert_same(["app.c", "other.c"], [], GEOMETRIES)

    def test_signal_handlers(self):
        self.copy_workload("../drivers/scratchpad")
        self.assert_same(["signals.c"], [], ["4K", "256,block=16,ways=1,victims=2"])

    def test_the_scratchpad_is_used_again_after_a_jump_out_of_a_handler(self):
        self.write("jump.c", """
            #include <setjmp.h>
            #include <signal.h>
            #include <stdlib.h>
            static sigjmp_buf out;
            static void leave(int number) { siglongjmp(out, number); }
            int main(void)
            {
                signal(SIGUSR1, leave);
                if (!sigsetjmp(out, 1))
                    raise(SIGUSR1);
                char *bytes = malloc(1 << 16);
                for (int i = 0; i < 1 << 16; i++)
                    bytes[i] = 1;
                return 0;
            }
            """)
        self.cachefit("cc", "--scratchpad=1K", "jump.c")
        self.assertGreaterEqual(self.transfers()[1][1], (1 << 16) // 128)

    def test_a_library_in_a_program_with_another_malloc(self):
        self.write("make.c", "#include <stdlib.h>\n"
                   "int *make(void) { int *p = malloc(400); *p = 7; return p; }\n")
        self.write("main.c", "#include <stdlib.h>\nint *make(void);\n"
                   "int main(void) { int *p = make(), n = *p; free(p); return n; }\n")
        self.write("exports", "{ global: make; local: *; };\n")
        self.cachefit("cc", "--scratchpad=1K", "-shared", "-fPIC", "-Wl,--version-script=exports",
                      "make.c", "-o", "libmake.so")
        self.run_program("gcc", "main.c", "./libmake.so")
        self.assertIn("another malloc", self.run_program("./a.out", status=7).stderr)

    def test_the_allocator_grows_in_place_and_rounds_alignments(self):
        self.write("grow.c", """
            #include <malloc.h>
            int main(void)
            {
                char *first = malloc(100), *bytes = first;
                for (size_t size = 200; size < 1 << 22; size *= 2)
                    (bytes = realloc(bytes, size))[size - 1] = 1;
                char *next = memalign(24, 10);
                return bytes != first || next < bytes + (100 << 15) || (size_t)next % 32;
            }
            """)
        self.cachefit("cc", "--scratchpad=1K", "-w", "grow.c")
        self.run_program("./a.out", env=GUARDED)

    def test_workloads(self):
        for name in "flows", "inboxes", "ledger", "particles", "phases", "tight":
            self.copy_workload(name)
            self.assert_same(["app.c"], ["8"], ["4K"])

    def test_a_shared_library_unoptimised_and_with_debug_information(self):
        self.copy_workload("../drivers/scratchpad")
        self.run_program("gcc", "-w", "app.c", "other.c")
        expected = self.run_program("./a.out").stdout
        flags = ["cc", "--scratchpad=8K", "-g", "-fexceptions"]
        self.cachefit(*flags, "-shared", "-fPIC", "other.c", "-o", "libother.so")
        self.cachefit(*flags, "app.c", "./libother.so")
        self.assertEqual(self.transfers()[0], expected)

    def test_the_guard_catches_an_access_that_was_not_translated(self):
        self.write("peek.c", '__attribute__((section("cachefit_translated")))\n' + PEEK)
        self.write("main.c", "#include <stdlib.h>\nint peek(int *);\n"
                   "int main(void) { return peek(calloc(1, 4)); }\n")
        self.run_program("gcc", "-c", "peek.c")
        self.cachefit("cc", "--scratchpad=64K", "main.c", "peek.o")
        self.run_program("./a.out", env=GUARDED, status=-signal.SIGSEGV)

    def test_freestanding_with_transfers_of_its_own(self):
        self.write("device.c", """
            #include <cachefit/scratchpad.h>
            int work(int *heap);
            static _Alignas(128) int memory[4096];
            static int fetches;
            void cf_scratchpad_fetch(void *local, const void *global, size_t size)
            {
                for (size_t i = 0; i < size; i++)
                    ((char *)local)[i] = ((const char *)global)[i];
                fetches++;
            }
            int main(void)
            {
                cf_scratchpad_start(memory, sizeof memory);
                return work(memory) == 7 && memory[4000] == 7 ? fetches : 99;
            }
            """)
        self.write("work.c", "int work(int *p) { p[0] = 3; p[4000] = p[0] + 4; return p[4000]; }\n")
        flags = ["cc", "--scratchpad=1K", "-ffreestanding", "-O2"]
        self.cachefit(*flags, "-nostdlib", "-static", "-Wl,-e,work", "work.c", "-o", "bare")
        self.run_program("gcc", "-c", f"-I{TESTS.parent}/include", "device.c")
        self.cachefit(*flags, "work.c", "device.o")
        self.run_program("./a.out", status=2)

    def test_advice_matches_what_the_runtime_counts(self):
        self.copy_workload("particles")
        self.cachefit("scan", "app.c")
        self.assertIn("record", self.cachefit("advise", "--scratchpad=4K", status=2).stderr)
        self.cachefit("cc", "-O2", "app.c")
        self.cachefit("record", "--", "./a.out", "10")
        scores = json.loads(self.cachefit("advise", "--scratchpad=16K", "--format", "json").stdout)
        ratios = []
        for score in scores["scratchpads"][0], scores["scratchpads"][-1]:
            geometry = "16K,block={block},ways={ways},victims={victims}".format(**score)
            self.cachefit("cc", f"--scratchpad={geometry}", "-O2", "app.c")
            ratios.append(self.transfers("10")[1][0] / score["fetches"])
            self.assertEqual(f"--scratchpad={geometry}" in self.cachefit(
                "advise", "--scratchpad=16K").stdout, len(ratios) == 1)
        self.assertAlmostEqual(ratios[0] / ratios[1], 1, delta=0.15)

    def test_bad_input(self):
        self.copy_workload("pipeline")
        for setting, message in (("64K", "starts a thread"), ("60K", "power of two"), ("", "size"),
                                 ("1K,ways=3", "ways"), ("1K,block=1K", "do not fit"),
                                 ("1K,sets=2", "'sets=2'")):
            self.assertIn(message,
                          self.cachefit("cc", f"--scratchpad={setting}", "app.c", status=2).stderr)
        self.assertIn("'='", self.cachefit("cc", "--scratchpad", "1K", "app.c", status=2).stderr)
        self.write("load.c", "int main(int argc, char **argv) { return !argv[0][0]; }\n")
        self.cachefit("cc", "--scratchpad=1K", "-c", "load.c")
        self.assertIn("must be linked with it", self.cachefit("cc", "load.o", status=1).stderr)
        self.write("empty.c", "int main(void) { return 0; }\n")
        self.cachefit("cc", "--scratchpad=1K", "empty.c")
        result = self.run_program("./a.out", env={"CACHEFIT_SCRATCHPAD": "count,gaurd"})
        self.assertRegex(result.stderr, "takes 'guard' and 'count'\n.*0 fetches")
