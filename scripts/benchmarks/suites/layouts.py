"""Compares the layout calculator with libclang and gcc on every struct of real projects."""

import json
import re
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from ..projects import DRIVERS, DUKTAPE, JOBS, OPENVSWITCH, Project
from ..shell import CACHEFIT, ROOT, chosen, print_table, run, scratch

PROJECTS = {project.name: project for project in (DUKTAPE, OPENVSWITCH)}

ENTRY = re.compile(r"^ <(\d+)><\w+>: Abbrev Number: \d+ \(DW_TAG_(\w+)\)\n((?:  .*\n)*)", re.M)
ATTRIBUTE = re.compile(r"DW_AT_(\w+)\s*:.* (\S+)$", re.M)


@dataclass
class Layout:
    tag: str
    size: int
    names: list[str] = field(default_factory=list)  # "" for an anonymous member
    bit_offsets: list[int] = field(default_factory=list)


@dataclass
class Calculated:
    place: str
    layout: Layout
    is_as_libclang: bool


def calculate(folder: Path, work: Path) -> dict[str, list[Calculated]]:
    """Each struct and union, under the first source file that sees it."""
    libraries = [CACHEFIT.parent / "lib" / f"lib{name}.a" for name in ("store", "model", "base")]
    run(["cc", "-D_GNU_SOURCE", f"-I{ROOT}/lib", DRIVERS / "layouts" / "calculate.c", *libraries,
         "-lsqlite3", "-lzstd", "-lcjson", "-lm", "-o", "calculate"], work)
    run([CACHEFIT, "scan", "--db", work / "cachefit.db"], folder)
    by_unit = defaultdict(list)
    for line in run([work / "calculate", work / "cachefit.db"], folder).stdout.splitlines():
        unit, place, tag, agrees, size, *columns = line.split("\t")
        fields = [column.split(":") for column in columns]
        layout = Layout(tag, int(size), [name for name, _ in fields],
                        [int(bits) for _, bits in fields])
        by_unit[unit].append(Calculated(place, layout, agrees == "1"))
    return by_unit


def read_dwarf(dump: str) -> list[Layout]:
    layouts = []
    open_at: dict[int, Layout] = {}
    for depth, kind, text in ENTRY.findall(dump):
        if kind not in ("structure_type", "union_type", "member"):
            continue
        attributes = dict(ATTRIBUTE.findall(text))
        name = attributes.get("name", "")
        if kind == "member":
            owner = open_at[int(depth) - 1]
            owner.names.append(name)
            owner.bit_offsets.append(8 * int(attributes.get("data_member_location", "0"), 0)
                                     + int(attributes.get("data_bit_offset", "0"), 0))
        elif "byte_size" in attributes:
            open_at[int(depth)] = Layout(name, int(attributes["byte_size"], 0))
            layouts.append(open_at[int(depth)])
    return layouts


def gcc_layouts(directory: str, arguments: list[str]) -> list[Layout]:
    """Compiles one file again, for the debug information on all the types that it sees."""
    words = iter(arguments)
    kept = []
    for word in words:
        if word in ("-o", "-MF", "-MT"):
            next(words)
        elif not word.startswith("-M"):
            kept.append(word)
    with scratch() as work:
        run([*kept, "-gdwarf-5", "-fno-eliminate-unused-debug-types", "-fkeep-inline-functions",
             "-o", work / "unit.o"], Path(directory))
        return read_dwarf(run(["readelf", "--debug-dump=info", "unit.o"], work).stdout)


def compare(project: Project) -> tuple[list[object], bool]:
    folder = project.built().resolve()
    commands = {str(Path(entry["directory"], entry["file"]).resolve()):
                (entry["directory"], entry["arguments"])
                for entry in json.loads((folder / "compile_commands.json").read_text())}
    with scratch() as work:
        by_unit = calculate(folder, work)
    total = as_libclang = seen_by_gcc = as_gcc = 0
    with ThreadPoolExecutor(JOBS) as pool:
        compiled = pool.map(lambda unit: gcc_layouts(*commands[unit]), by_unit)
        for records, layouts in zip(by_unit.values(), compiled):
            for record in records:
                alike = [other for other in layouts
                         if (other.tag, other.names) == (record.layout.tag, record.layout.names)]
                total += 1
                as_libclang += record.is_as_libclang
                seen_by_gcc += bool(alike)
                as_gcc += record.layout in alike
                if not record.is_as_libclang or record.layout not in alike:
                    print(f"{record.place}: calculated {record.layout}; libclang "
                          f"{'agrees' if record.is_as_libclang else 'differs'}; gcc has {alike}")
    return ([project.name, total, as_libclang, seen_by_gcc, as_gcc],
            as_libclang == total and as_gcc == seen_by_gcc > 0)


def main(names: list[str]) -> bool:
    results = [compare(PROJECTS[name]) for name in chosen(names, PROJECTS)]
    print_table(["project", "structs and unions", "as libclang", "in gcc's debug information",
                 "as gcc"], [row for row, _ in results])
    return all(passed for _, passed in results)
