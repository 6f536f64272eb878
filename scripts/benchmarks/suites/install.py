"""Runs `tune` from the .deb, and from an installed clone whose checkout is gone."""

import shutil
from pathlib import Path

from ..projects import JOBS
from ..shell import ROOT, WORKLOADS, print_table, run, scratch


def tunes(program: Path) -> bool:
    with scratch(WORKLOADS / "particles") as folder:
        run([program, "tune", "--build", "cc -O2 app.c -o app", "--run", "./app 18", "--budget",
             "30", "-o", "faster.patch"], folder)
        return bool((folder / "faster.patch").read_text())


def main(_names: list[str]) -> bool:
    with scratch() as folder:
        run(["git", "clone", ROOT.as_uri(), "clone"], folder)
        run(f"cmake -B build -DBUILD_TESTING=OFF && cmake --build build -j{JOBS} && "
            "cmake --install build --prefix ../prefix && cd build && cpack -B ../..",
            folder / "clone")
        shutil.rmtree(folder / "clone")
        # apt finds the dependencies or fails; the files are unpacked aside, which needs no root.
        run("apt-get --simulate install ./*.deb && dpkg --extract ./*.deb deb", folder)
        rows = [[name, "yes" if tunes(folder / path / "bin/cachefit") else "no"]
                for name, path in (("cmake --install", "prefix"), (".deb", "deb/usr"))]
    print_table(["installed by", "tune gives a patch"], rows)
    return all(row[1] == "yes" for row in rows)
