"""Real C projects, unpacked from Debian packages (`scripts/install-deps --bench`)."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from .shell import KEPT, WORKLOADS, BenchError, run

DRIVERS = WORKLOADS.parent / "drivers"
JOBS = os.cpu_count() or 1


@dataclass(frozen=True)
class Project:
    """Shell commands that run in the project's top folder. Those that build take {flags}."""

    name: str
    package_file: str
    unpack: str
    configure: str
    build: str

    def unpack_into(self, folder: Path) -> None:
        if not Path(self.package_file).exists():
            raise BenchError(f"{self.package_file} is missing: run `scripts/install-deps --bench`")
        folder.mkdir(parents=True, exist_ok=True)
        run(self.unpack, folder)

    def built(self, flags: str = "-O0") -> Path:
        """A gcc build with its compile_commands.json, made once. Suites must not change it."""
        folder = KEPT / f"{self.name}{flags}"
        if not (folder / "built").exists():
            shutil.rmtree(folder, ignore_errors=True)
            self.unpack_into(folder)
            run(self.configure.format(flags=flags), folder)
            run(["bear", "--", "sh", "-c", self.build.format(flags=flags)], folder)
            (folder / "built").touch()
        return folder

    def copy_built(self, folder: Path, flags: str = "-O0") -> None:
        """Copies the kept build, so that its build files name the copy and nothing looks stale."""
        kept = self.built(flags)
        shutil.copytree(kept, folder, symlinks=True, dirs_exist_ok=True)
        for name in run(["grep", "-rlIF", str(kept), "."], folder).stdout.splitlines():
            path = folder / name
            times = path.stat()
            path.write_bytes(path.read_bytes().replace(bytes(kept), bytes(folder)))
            os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


UTHASH = Project(
    name="uthash",
    package_file="/usr/include/uthash.h",
    unpack=f"cp /usr/include/uthash.h '{DRIVERS}/uthash/count.c' .",
    configure="true",
    build="cc {flags} -I. count.c -o count",
)

DUKTAPE = Project(
    name="duktape",
    package_file="/usr/share/duktape/duktape.c",
    unpack=f"cp /usr/share/duktape/duk*.[ch] '{DRIVERS}'/duktape/* .",
    configure="true",
    build="cc {flags} evaluate.c duktape.c -lm -o evaluate",
)

OPENVSWITCH = Project(
    name="openvswitch",
    package_file="/usr/src/openvswitch/openvswitch.tar.gz",
    unpack="tar xf /usr/src/openvswitch/openvswitch.tar.gz && mkdir build",
    configure="cd build && ../openvswitch/configure --disable-ssl --disable-libcapng "
    "--disable-afxdp CFLAGS={flags} && make --eval='gen: ; $(MAKE) $(BUILT_SOURCES)' gen",
    build=f"make -j{JOBS} -C build tests/ovstest",
)

BINUTILS = Project(
    name="binutils",
    package_file="/usr/src/binutils/binutils-2.40.tar.xz",
    unpack="tar xf /usr/src/binutils/binutils-2.40.tar.xz && mkdir build",
    configure="cd build && ../binutils-2.40/configure --disable-nls --disable-werror "
    "--disable-gold --disable-gprofng --disable-plugins --disable-libctf --without-zstd "
    f"--with-system-zlib CFLAGS={{flags}} && make -j{JOBS} MAKEINFO=true configure-gas "
    "configure-ld configure-binutils configure-gprof configure-opcodes configure-libsframe",
    build=f"make -j{JOBS} -C build MAKEINFO=true all-gas all-ld all-binutils all-gprof",
)
