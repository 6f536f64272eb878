"""The allocator's header, built and run in the ways that users' projects do."""

import itertools

from support import CLANG, TESTS, ProjectTest

DRIVERS = TESTS / "drivers" / "pool"
MACROS, MAKER = DRIVERS / "macros.c", DRIVERS / "maker.c"
COMPILERS = ["gcc", CLANG]
STRICT = ["-pedantic", "-Wall", "-Wextra", "-Werror"]


class PoolTest(ProjectTest):
    def build(self, compiler, *arguments, output="app"):
        result = self.run_program(compiler, "-I", TESTS.parent / "include", *arguments,
                                  "-o", output)
        self.assertEqual(result.stderr, "")

    def run_app(self, *arguments, **options):
        return self.run_program("./app", *arguments, timeout=200, **options)


class Building(PoolTest):
    def check(self, *flags):
        for compiler in COMPILERS:
            with self.subTest(compiler=compiler, flags=flags):
                self.build(compiler, *STRICT, *flags, MACROS, MAKER)
                self.run_app()

    def test_every_standard_without_warnings_or_pthread(self):
        for standard, level in itertools.product(["c99", "c11", "c2x"], ["-O0", "-O2"]):
            self.check(f"-std={standard}", level, "-DCF_WARNINGS")

    def test_fussier_warnings_are_not_about_the_header(self):
        self.check("-O2", "-Wshadow", "-Wconversion", "-Wcast-qual", "-Wcast-align", "-Wundef",
                   "-Wdeclaration-after-statement", "-Wmissing-prototypes", "-Wredundant-decls")

    def test_link_time_optimisation(self):
        self.check("-O2", "-flto")

    def test_static_link(self):
        self.check("-O2", "-static")

    def test_program_that_declares_malloc_itself(self):
        # The declaration itself draws these warnings.
        for compiler, *quiet in [
                ("gcc", "-Wno-builtin-declaration-mismatch"),
                (CLANG, "-Wno-incompatible-library-redeclaration", "-Wno-strict-prototypes",
                 "-Wno-deprecated-non-prototype")]:
            with self.subTest(compiler=compiler):
                self.build(compiler, "-std=c99", "-O2", *STRICT, *quiet, "-DOWN_MALLOC", MACROS,
                           MAKER)
                self.run_app()

    def test_cplusplus_shares_the_pool(self):
        for compiler in COMPILERS:
            with self.subTest(compiler=compiler):
                self.build(compiler, *STRICT, "-DCF_WARNINGS", "-fno-exceptions", "-x", "c++", "-c",
                           MAKER, output="maker.o")
                self.build(compiler, MACROS, "maker.o")
                self.run_app()

    def test_shared_library_shares_the_pool_and_can_be_unloaded(self):
        for compiler, visibility in itertools.product(COMPILERS, ["default", "hidden"]):
            with self.subTest(compiler=compiler, visibility=visibility):
                flags = ["-O2", *STRICT, f"-fvisibility={visibility}"]
                self.build(compiler, *flags, "-fPIC", "-shared", "-Wl,-z,defs", MAKER,
                           output="maker.so")
                self.build(compiler, *flags, MACROS, "./maker.so")
                self.run_app()
                self.build(compiler, DRIVERS / "unload.c", "-pthread", "-ldl")
                self.run_app("./maker.so")


class Running(PoolTest):
    def test_threads_and_forks(self):
        self.build("gcc", "-O2", "-pthread", DRIVERS / "threads.c")
        for scenario in ["stress", "exits", "forks"]:
            with self.subTest(scenario):
                self.run_app(scenario)

    def test_threads_give_their_slots_back_in_a_static_program(self):
        for compiler in COMPILERS:
            with self.subTest(compiler=compiler):
                self.build(compiler, "-O2", "-static", "-pthread", DRIVERS / "threads.c")
                self.run_app("exits")

    def test_no_race_under_thread_sanitizer(self):
        self.build(CLANG, "-O1", "-g", "-fsanitize=thread,undefined", "-pthread",
                   DRIVERS / "threads.c")
        for scenario in ["stress", "exits"]:
            with self.subTest(scenario):
                self.assertEqual(self.run_app(scenario).stderr, "")

    def test_failure_is_the_original_allocators(self):
        self.build("gcc", "-Wl,--wrap=malloc,--wrap=calloc", DRIVERS / "failure.c")
        self.run_app()


class Checkers(PoolTest):
    def check_reports(self, command, reports):
        self.assertEqual(self.run_program(*command).stdout, "not pooled\n")
        for mistake, report in reports.items():
            with self.subTest(mistake):
                result = self.run_program(*command, mistake, status=1)
                self.assertIn(report, result.stderr)

    def test_address_sanitizer(self):
        for compiler in COMPILERS:
            with self.subTest(compiler=compiler):
                self.build(compiler, "-fsanitize=address", DRIVERS / "mistakes.c")
                self.check_reports(["./app"], {
                    "overflow": "heap-buffer-overflow", "past-the-object": "use-after-poison",
                    "past-the-array": "use-after-poison", "past-the-cold-part": "poison",
                    "use-after-free": "heap-use-after-free", "double-free": "double-free",
                    "cold-after-free": "heap-use-after-free", "leak": "detected memory leaks"})

    def test_memcheck(self):
        self.build("gcc", DRIVERS / "mistakes.c")
        self.check_reports(["valgrind", "-q", "--error-exitcode=1", "--leak-check=full", "./app"], {
            "overflow": "0 bytes after a block", "past-the-cold-part": "0 bytes after a block",
            "use-after-free": "free'd", "leak": "definitely lost"})

    def test_cachegrind_sees_the_pool(self):
        self.build("gcc", DRIVERS / "mistakes.c")
        self.assertEqual(self.run_program("valgrind", "--tool=cachegrind", "./app").stdout,
                         "pooled\n")
