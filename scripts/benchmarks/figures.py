"""Named figures with targets, for the suites that can also print JSON."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from .shell import print_table


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    meaning: str
    least: float | None = None
    most: float | None = None

    @property
    def is_met(self) -> bool:
        return ((self.least is None or self.value >= self.least)
                and (self.most is None or self.value <= self.most))

    @property
    def target(self) -> str:
        if self.least is None and self.most is None:
            return ""
        bound = f"{self.least:g} or more" if self.most is None else f"{self.most:g} or less"
        return bound if self.is_met else f"{bound}: not met"


def report(figures: Sequence[Figure], as_json: bool) -> bool:
    if as_json:
        print(json.dumps({figure.name: round(figure.value, 3) for figure in figures}, indent=2))
    else:
        print_table(["figure", "value", "what it is", "target"],
                    [[f"`{each.name}`", f"{each.value:.2f}", each.meaning, each.target]
                     for each in figures])
    return all(figure.is_met for figure in figures)
