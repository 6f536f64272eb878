"""Writes C programs of random structs and initialisers, and knows what they must print."""

import itertools
import random
from dataclasses import dataclass, field

MOST_LEAVES = 24


@dataclass
class Scalar:
    name: str
    width: int = 0  # of a bit-field


@dataclass
class Array:
    element: object
    length: int


@dataclass
class Record:
    keyword: str
    tag: str  # empty for an anonymous member
    fields: list  # of (name, type)
    lines: list = field(default_factory=list)  # of its body


CHAR = Scalar("char")
TEXT = Scalar("const char *")
SCALARS = [Scalar("int"), Scalar("int"), Scalar("short"), Scalar("long"), Scalar("double"), TEXT]


def members(kind):
    """The step to each member, as a designator spells it, and the member's type."""
    if isinstance(kind, Array):
        return [(f"[{index}]", kind.element) for index in range(kind.length)]
    return [(name and f".{name}", member) for name, member in getattr(kind, "fields", [])]


def is_union(kind):
    return isinstance(kind, Record) and kind.keyword == "union"


def is_string(kind):
    return isinstance(kind, Array) and kind.element is CHAR


def leaf_count(kind):
    return sum(leaf_count(member) for _, member in members(kind)) or 1


def declaration(kind, declarator):
    if isinstance(kind, Array):
        return declaration(kind.element, f"{declarator}[{kind.length}]")
    if isinstance(kind, Scalar):
        return f"{kind.name} {declarator}" + (f" : {kind.width}" if kind.width else "")
    if kind.tag:
        return f"{kind.keyword} {kind.tag} {declarator}"
    return f"{kind.keyword} {{ {' '.join(kind.lines)} }}"


class Initialiser:
    """One object's initialiser. A path is a tuple of member indexes, from the object down."""

    def __init__(self, dice, kind, is_automatic, is_c89):
        self.dice, self.kind, self.is_automatic = dice, kind, is_automatic
        self.designating = 0 if is_c89 else dice.choice([0, 0, 0.2, 0.8])
        self.eliding = dice.choice([0, 0, 0.4, 1])
        self.stopping = dice.choice([0, 0, 0.15])
        self.values = {}  # by the path of a scalar
        self.given = []  # paths that an item has initialised
        self.text = self.braces(())

    def type_at(self, path):
        kind = self.kind
        for index in path:
            kind = members(kind)[index][1]
        return kind

    def spell(self, base, path):
        return "".join(members(self.type_at(path[:depth]))[path[depth]][0]
                       for depth in range(len(base), len(path)))

    def is_free(self, path):
        """Whether a value here overrides nothing, and leaves each union with one member."""
        for other in self.given:
            parting = [depth for depth, (a, b) in enumerate(zip(path, other)) if a != b]
            if not parting or is_union(self.type_at(path[:parting[0]])):
                return False
        return True

    def following(self, base, path):
        while len(path) > len(base):
            path, index = path[:-1], path[-1] + 1
            if not is_union(self.type_at(path)) and index < len(members(self.type_at(path))):
                return (*path, index)
        return None

    def any_member(self, base):
        path = base
        while not self.spell(base, path) or not self.spell(path[:-1], path) or (
                members(self.type_at(path)) and self.dice.random() < 0.4):
            path = (*path, self.dice.randrange(len(members(self.type_at(path)))))
        return path

    def scalar(self, path):
        kind = self.type_at(path)
        number = self.dice.randrange(2 ** kind.width if kind.width else 100)
        self.values[path] = f"t{number}" if kind is TEXT else number
        if kind is TEXT:
            return f'"t{number}"'
        return self.dice.choice(["{}"] * 6 + ["({} + 0)", "FIRST({}, 1)"]).format(number)

    def string(self, path):
        text = "".join(self.dice.choices("ab,}{", k=self.dice.randrange(self.type_at(path).length)))
        self.values.update({(*path, index): ord(letter) for index, letter in enumerate(text)})
        return f'"{text}"'

    def item(self, path):
        """An item for this member or, without braces, for its first: the text and the path."""
        may_open = self.dice.random() >= self.eliding
        while members(kind := self.type_at(path)):
            if is_string(kind) and self.dice.random() < 0.8:
                return self.string(path), path
            if self.is_automatic and getattr(kind, "tag", "") and self.dice.random() < 0.1:
                return f"({kind.keyword} {kind.tag}){self.braces(path)}", path
            if may_open:
                return self.braces(path), path
            path = (*path, 0)
        return self.scalar(path), path

    def braces(self, base):
        if self.dice.random() < 0.05:
            return "{0}"
        items, path = [], (*base, 0)
        while not items or self.dice.random() >= self.stopping:
            designator = ""
            if self.dice.random() < self.designating:
                path = self.any_member(base)
                designator = f"{self.spell(base, path)} = "
            if path is None or not self.is_free(path):
                break
            text, path = self.item(path)
            # gcc 12 misplaces a string that follows a designated element.
            if text.startswith('"') and not designator and "]" in "".join(items):
                designator = f"{self.spell(base, path)} = " if self.designating else ""
            self.given.append(path)
            items.append(designator + text)
            path = self.following(base, path)
        return self.join(items, is_outermost=not base)

    def join(self, items, is_outermost):
        if is_outermost and self.dice.random() < 0.4:
            return "{\n" + "".join(f"    {item}, /* item {index} */\n"
                                   for index, item in enumerate(items)) + "}"
        return self.dice.choice(["{{{}}}", "{{ {} }}", "{{ {}, }}"]).format(", ".join(items))

    def leaves(self, path=()):
        """The scalars that may be read: of a union, those of the member that has a value."""
        kind = self.type_at(path)
        indexes = range(len(members(kind)))
        if is_union(kind):
            inside = [given for given in self.given if given[:-1][:len(path)] == path
                      and len(given) > len(path)]
            indexes = [inside[0][len(path)] if inside else 0]
        return [leaf for index in indexes for leaf in self.leaves((*path, index))] or [path]


class Program:
    """`source` prints `output`. Its parts are marked, so that warnings can be told apart."""

    def __init__(self, seed, structs, objects, is_c89=False):
        self.dice, self.is_c89 = random.Random(seed), is_c89
        self.names = (f"f{number}" for number in itertools.count())
        self.records, self.output = [], []
        parts = ["#include <stdio.h>\n#define FIRST(a, b) a\n"]
        while len(self.structs()) < structs:
            parts.append(self.definition())
        parts += [self.object(f"o{index}") for index in range(objects)]
        calls = "".join(f"    show_o{index}();\n" for index in range(objects))
        self.source = "\n".join([*parts, f"int main(void)\n{{\n{calls}    return 0;\n}}\n"])

    def structs(self):
        return [record for record in self.records if not is_union(record)]

    def member_type(self, depth):
        choice = self.dice.random()
        if choice < 0.2 and self.records:
            return self.dice.choice(self.records)
        if choice < 0.3:  # An array of one element may not move: it could be a trailing buffer.
            return Array(self.member_type(depth=2), self.dice.randint(2, 3))
        if choice < 0.36:
            return Array(CHAR, self.dice.randint(2, 4))
        if choice < 0.46 and depth < 2 and not self.is_c89:
            return self.record(self.dice.choice(["struct", "union"]), "", depth + 1)
        if choice < 0.54 and depth < 2:
            return Scalar("unsigned", self.dice.randint(1, 9))
        return self.dice.choice(SCALARS)

    def record(self, keyword, tag, depth):
        record = Record(keyword, tag, [])
        for _ in range(self.dice.randint(2, 3 if depth or keyword == "union" else 6)):
            kind = self.member_type(depth)
            name = "" if isinstance(kind, Record) and not kind.tag else next(self.names)
            record.fields.append((name, kind))
            record.lines.append(f"{declaration(kind, name)};")
            if keyword == "struct" and self.dice.random() < 0.04:
                record.lines.append(f"unsigned : {self.dice.randrange(4)};")
        return record

    def definition(self):
        keyword = "union" if self.dice.random() < 0.15 else "struct"
        record = self.record(keyword, f"r{len(self.records)}", depth=0)
        if leaf_count(record) > MOST_LEAVES:
            return self.definition()
        self.records.append(record)
        body = "".join(f"    {line}\n" for line in record.lines)
        return f"{keyword} {record.tag} {{\n{body}}};\n"

    def printing(self, name, initialiser):
        lines = []
        for path in initialiser.leaves():
            leaf = name + initialiser.spell((), path)
            is_text = initialiser.type_at(path) is TEXT
            self.output.append(f"{leaf} {initialiser.values.get(path, '' if is_text else 0)}")
            lines.append(f'    printf("{leaf} %s\\n", {leaf} ? {leaf} : "");\n' if is_text else
                         f'    printf("{leaf} %d\\n", (int){leaf});\n')
        return "".join(lines)

    def object(self, name):
        kind = self.dice.choice(self.records)
        if self.dice.random() < 0.25:
            kind = Array(kind, self.dice.randint(1, 3))
        form = self.dice.choice(["static", "macro", "local"] + ["literal"] * (not self.is_c89))
        is_automatic = form in ("local", "literal")
        initialiser = Initialiser(self.dice, kind, is_automatic and not self.is_c89, self.is_c89)
        text, above, inside = initialiser.text, "", ""
        if form == "macro":
            above = f"#define INIT_{name} " + text.replace("\n", " \\\n") + "\n"
            text = f"INIT_{name}"
        if form == "literal" and isinstance(kind, Record):
            inside = (f"    {declaration(kind, name)};\n"
                      f"    {name} = ({kind.keyword} {kind.tag}){text};\n")
        elif is_automatic:
            inside = f"    {declaration(kind, name)} = {text};\n"
        else:
            above += f"static {declaration(kind, name)} = {text};\n"
        return (f"/* part {name} */\n{above}static void show_{name}(void)\n"
                f"{{\n{inside}{self.printing(name, initialiser)}}}\n")
