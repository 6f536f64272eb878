"""Running commands, and the folders that the suites work in."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHEFIT = Path(os.environ.get("CACHEFIT", ROOT / "build" / "cachefit"))
WORKLOADS = ROOT / "tests" / "workloads"
# Real projects take minutes to build, so they are kept between runs.
KEPT = Path(os.environ.get("CACHEFIT_BENCH_DIR", ROOT / "build" / "bench"))

Command = str | Sequence[str | Path]


class BenchError(Exception):
    """A step that a measurement needs has failed."""


def run(command: Command, folder: Path, check: bool = True) -> subprocess.CompletedProcess[str]:
    """Runs a list of words, or a string in the shell, and captures its output."""
    result = subprocess.run(command, cwd=folder, shell=isinstance(command, str), check=False,
                            stdin=subprocess.DEVNULL, capture_output=True, text=True,
                            errors="replace")
    if check and result.returncode:
        raise BenchError(f"{command} exited with {result.returncode} in {folder}\n"
                         f"{result.stderr[-3000:]}")
    return result


@contextmanager
def scratch(source: Path | None = None) -> Iterator[Path]:
    """A temporary folder, holding a copy of `source` if that is given."""
    with tempfile.TemporaryDirectory(prefix="cachefit-bench-") as name:
        if source:
            shutil.copytree(source, name, symlinks=True, dirs_exist_ok=True)
        yield Path(name)


def chosen(names: Sequence[str], known: Iterable[str]) -> list[str]:
    """The names that the user asked for, or all the known ones."""
    every = list(known)
    for name in names:
        if name not in every:
            raise BenchError(f"no program '{name}'; this suite has {', '.join(every)}")
    return list(names) or every


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a Markdown table, as the manual quotes it."""
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(str(cell) for cell in row) + " |")
