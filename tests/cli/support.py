"""What the command-line tests share: the program under test and a scratch project."""

import os
import shutil
import subprocess
import tempfile
import textwrap
import unittest
from pathlib import Path

TESTS = Path(__file__).resolve().parent.parent
CACHEFIT = os.environ.get("CACHEFIT", str(TESTS.parent / "build" / "cachefit"))
CLANG = os.environ.get("CLANG", "clang-19")


class ProjectTest(unittest.TestCase):
    """A test that works in an empty folder of its own, `self.root`."""

    def setUp(self):
        self.root = Path(tempfile.mkdtemp(prefix="cachefit-test-")).resolve()
        self.addCleanup(shutil.rmtree, self.root)

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"))
        return path

    def read(self, name):
        return (self.root / name).read_text()

    def copy_workload(self, name):
        shutil.copytree(TESTS / "workloads" / name, self.root, dirs_exist_ok=True)

    def run_program(self, *command, status=0, **options):
        """Runs a command in the project and checks its exit status, unless that is None."""
        options.setdefault("cwd", self.root)
        result = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                                errors="replace", check=False, **options)
        if status is not None:
            self.assertEqual(result.returncode, status, f"{command}\n{result.stderr}")
        return result

    def cachefit(self, *arguments, **options):
        return self.run_program(CACHEFIT, *arguments, **options)
