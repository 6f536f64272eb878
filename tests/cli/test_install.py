"""`cmake --install`, used from a prefix that has been moved."""

import os
from pathlib import Path

from support import CACHEFIT, ProjectTest

USER = """
    #include <cachefit/groups.h>
    #include <cachefit/placement.h>
    int main(void) { return cf_heap_create(NULL, NULL) != NULL; }
    """


class InstallTest(ProjectTest):
    def setUp(self):
        super().setUp()
        self.run_program("cmake", "--install", Path(CACHEFIT).parent, "--prefix", "first")
        self.prefix = (self.root / "first").rename(self.root / "moved")

    def test_the_program_records_and_advises(self):
        self.copy_workload("flows")
        program = self.prefix / "bin/cachefit"
        self.run_program(f"{program}-cc", "-O2", "app.c", "-o", "app")
        self.run_program(program, "record", "--", "./app", "8")
        self.assertIn("last_seen", self.run_program(program, "advise", "flow").stdout)

    def test_pkg_config_and_cmake_find_the_runtime(self):
        self.write("user.c", USER)
        paths = {**os.environ, "PKG_CONFIG_PATH": str(self.prefix / "share/pkgconfig")}
        flags = self.run_program("pkg-config", "--cflags", "--libs", "cachefit", env=paths).stdout
        self.run_program("cc", "user.c", *flags.split(), "-o", "user")
        self.write("CMakeLists.txt", "cmake_minimum_required(VERSION 3.20)\nproject(user C)\n"
                   "find_package(cachefit REQUIRED)\nadd_executable(user user.c)\n"
                   "target_link_libraries(user cachefit::runtime)\n")
        self.run_program("cmake", "-B", "out", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.run_program("cmake", "--build", "out")
        self.assertTrue((self.root / "out/user").exists())

    def test_the_man_page_and_completion_know_the_commands(self):
        page = self.read("moved/share/man/man1/cachefit.1")
        for command in "tune", "cc", "rewrite", "merge":
            self.assertIn(f'.SH "cachefit {command}"', page)
        for words, expected in ("re", "record rewrite"), ("tune --bui", "--build"):
            script = (". moved/share/bash-completion/completions/cachefit; "
                      f"COMP_WORDS=(cachefit {words}); COMP_CWORD={len(words.split())}; "
                      '_cachefit moved/bin/cachefit; echo "${COMPREPLY[@]}"')
            self.assertEqual(self.run_program("bash", "-c", script).stdout.strip(), expected)
