"""Judges every folder of tests/cases. The README there describes a case."""

import fnmatch
import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support import CACHEFIT, CLANG, TESTS

REFUSED = 3
KEYS = {"struct", "order", "cold", "options", "expect", "cause", "why", "flags", "other_configs",
        "unscanned", "keep", "contains"}
# The first finds memory errors and leaks, and the second what only optimised code shows.
COMPILERS = (["gcc", "-O1", "-g", "-fno-eliminate-unused-debug-types",
              "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
             [CLANG, "-O2"])
# Most of the time goes into linking.
LINKER = ["-fuse-ld=gold"] if shutil.which("ld.gold") else []

# Runs in gdb, so that the layout comes from the compiler and not from the program under test.
PRINT_LAYOUT = """
import json

def first_name(field):
    inner = [] if field.name or field.bitsize else field.type.fields()
    return field.name or next(filter(None, map(first_name, inner)), None)

for domain in gdb.SYMBOL_STRUCT_DOMAIN, gdb.SYMBOL_VAR_DOMAIN:
    symbol = gdb.lookup_static_symbol(name, domain)
    if symbol and symbol.type.strip_typedefs().code == gdb.TYPE_CODE_STRUCT:
        fields = map(first_name, symbol.type.strip_typedefs().fields())
        print(json.dumps([symbol.type.sizeof, list(filter(None, fields))]))
        break
"""

Behaviour = namedtuple("Behaviour", "outputs warnings size fields")


def require(condition, complaint):
    if not condition:
        raise AssertionError(complaint)


def run(command, folder, status=0):
    result = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                            encoding="utf-8", errors="backslashreplace", timeout=120, check=False)
    require(status in (None, result.returncode),
            f"{' '.join(map(str, command))} exited with {result.returncode}\n{result.stderr}")
    return result


def has_only_crlf(content):
    return b"\n" in content and not re.search(rb"(?<!\r)\n", content)


class Case:
    """A copy of one case's program, with a folder beside it for all that is built."""

    def __init__(self, folder, scratch):
        self.spec = json.loads((folder / "case.json").read_bytes())
        self.project = scratch / "project"
        self.original = folder
        self.built = scratch / "built"
        shutil.copytree(folder, self.project, ignore=shutil.ignore_patterns("case.json"))
        self.built.mkdir()

    def listed(self, key):
        return self.spec.get(key, [])

    def files(self):
        return {str(path.relative_to(self.project)): path.read_bytes()
                for path in sorted(self.project.rglob("*")) if path.is_file()}

    def sources(self):
        return [name for name in self.files() if name.endswith(".c")]

    def layout(self, program):
        script = self.built / "layout.py"
        script.write_text(f"name = {self.spec['struct'].rpartition(':')[2]!r}\n{PRINT_LAYOUT}")
        printed = run(["gdb", "-nx", "-batch", "-x", script, program], self.built).stdout
        require(printed, f"the program has no struct '{self.spec['struct']}'")
        return json.loads(printed)

    def behaviour(self, folder):
        outputs, warnings = [], []
        for config in [[], *self.listed("other_configs")]:
            for compiler in COMPILERS:
                program = self.built / f"program{len(outputs)}"
                said = run([*compiler, "-Wall", "-Wextra", *self.listed("flags"), *config,
                            *self.sources(), "-o", program, *LINKER, "-lm", "-pthread"],
                           folder).stderr
                warnings.append(re.findall(r".*warning:.*", said))
                outputs.append(run([program], self.built).stdout)
        has_layout = {"order", "cold"} & set(self.spec)
        return Behaviour(outputs, warnings, *(self.layout("program0") if has_layout else (0, [])))

    def rewrite(self):
        commands = [{"directory": str(self.project), "file": name,
                     "arguments": ["gcc", *self.listed("flags"), "-c", name]}
                    for name in self.sources() if name not in self.listed("unscanned")]
        (self.built / "compile_commands.json").write_text(json.dumps(commands))
        change = [word for key in ("order", "cold") if key in self.spec
                  for word in (f"--{key}", ",".join(self.spec[key]))]
        return run([CACHEFIT, "rewrite", self.spec["struct"], *change, *self.listed("options"),
                    "--in-place", "-p", self.built, "--db", self.built / "cachefit.db"],
                   self.project, status=None)

    def check_description(self):
        require(set(self.spec) <= KEYS, f"unknown keys in case.json: {set(self.spec) - KEYS}")
        require(self.spec["expect"] in ("rewrite", "refuse", "either"), "unknown 'expect'")
        require({"order", "cold", "options"} & set(self.spec), "case.json asks for no change")

    def check_program(self, old):
        require(old.outputs[0], "the original prints nothing")
        require(old.outputs[0] == old.outputs[1], "the original differs between gcc and clang")
        require({*self.listed("order"), *self.listed("cold")} <= set(old.fields),
                f"case.json names a field that is not among {old.fields}")

    def check_refusal(self, said, old_files):
        require(self.files() == old_files, "refused, but changed the sources")
        require(self.spec["expect"] != "rewrite", f"refused a safe change\n{said}")
        named = {f"{Path(file).name}:{line}" for file, line in re.findall(r"([^\s:]+):(\d+)", said)}
        require(named & {Path(place).name for place in self.spec["cause"]},
                f"the refusal names none of {self.spec['cause']}\n{said}")

    def check_layout(self, old, new):
        order, cold = self.listed("order"), self.listed("cold")
        if cold:
            require(not set(cold) & set(new.fields), f"a cold field is still among {new.fields}")
            require(new.size < old.size, f"the size went from {old.size} to {new.size}")
            require(new.fields[:len(order)] == order, f"{new.fields} does not start with {order}")
        elif order:
            wanted = order + [field for field in old.fields if field not in order]
            require(new.fields == wanted, f"the fields are {new.fields}, not {wanted}")

    def check_behaviour(self, old, new):
        require(new.outputs == old.outputs, f"the output was {old.outputs}, and is {new.outputs}")
        for before, after in zip(old.warnings, new.warnings):
            require(len(after) <= len(before), "new warnings among:\n" + "\n".join(after))

    def check_text(self, old_files):
        files = self.files()
        require(files != old_files or "options" not in self.spec, "nothing changed")
        text = b"\n".join(files.values())
        for pattern in self.listed("keep") + self.listed("contains"):
            require(re.search(pattern.encode(), text), f"the result does not match {pattern!r}")
        for name, content in old_files.items():
            require(has_only_crlf(files[name]) or not has_only_crlf(content),
                    f"the line ends of {name} changed")

    def judge(self):
        self.check_description()
        old_files = self.files()
        result = self.rewrite()
        if result.returncode == REFUSED:
            self.check_refusal(result.stderr, old_files)
            return
        require(result.returncode == 0, f"exit status {result.returncode}\n{result.stderr}")
        require(self.spec["expect"] != "refuse", f"made an unsafe change: {self.spec['why']}")
        old = self.behaviour(self.original)
        self.check_program(old)
        new = self.behaviour(self.project)
        self.check_behaviour(old, new)
        self.check_layout(old, new)
        self.check_text(old_files)


def judge(folder):
    with tempfile.TemporaryDirectory(prefix="cachefit-case-") as scratch:
        Case(folder, Path(scratch).resolve()).judge()


def chosen_cases():
    folders = sorted(path for path in (TESTS / "cases").iterdir() if path.is_dir())
    chosen = set()
    for pattern in os.environ.get("CACHEFIT_CASES", "").split() or ["*"]:
        matches = [folder for folder in folders if fnmatch.fnmatchcase(folder.name, pattern)]
        require(matches, f"no case matches '{pattern}'")
        chosen.update(matches)
    return sorted(chosen)


class CasesTest(unittest.TestCase):
    def test_cases(self):
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            verdicts = {folder.name: pool.submit(judge, folder) for folder in chosen_cases()}
        for name, verdict in verdicts.items():
            with self.subTest(name):
                verdict.result()
