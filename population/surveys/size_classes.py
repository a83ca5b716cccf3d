"""Size classes, as headings and cells name them: spat, 26–74 mm, or over 3 inches."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from spatfall.formats.text.words import word_set
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.headings import number_of, parse_heading, tokens_of
from spatfall.population.surveys.layouts import LONGEST_MM

_UNDER = word_set("< ≤ under below less lt le")
_OVER = word_set("> ≥ + over above greater more plus gt ge")
_CLASS_WORDS = frozenset(said.STAGES) | said.SIZE_CLASS | said.LENGTH | _UNDER | _OVER | {"than"}
_UNDOUBTED_MM = {"spat": (0, 60), "market": (40, math.inf)}
"""The lengths beyond which no programme would call an oyster spat, or of market size."""
MARKET = word_set("market markets legal legals sack")


class SizeClass(NamedTuple):
    """A size class, with its bounds in mm if its name states them and their unit."""

    name: str
    rank: int | None = None
    """The place of its stage among spat, seed and market oysters."""
    low_mm: float | None = None
    high_mm: float | None = None
    """Infinite for a class that has no upper bound."""

    @property
    def middle_mm(self) -> float | None:
        """The middle of the class, if it has both bounds."""
        if self.low_mm is None or self.high_mm is None or math.isinf(self.high_mm):
            return None
        return (self.low_mm + self.high_mm) / 2

    @property
    def possible_mm(self) -> tuple[float, float]:
        """The lengths that an oyster of this class can have: its bounds, or else a wide margin."""
        if self.low_mm is not None and self.high_mm is not None:
            return self.low_mm - 1, self.high_mm + 1  # bounds are often whole millimetres
        heading = parse_heading(self.name)
        stage = "market" if heading.has(MARKET) else "spat" if "spat" in heading.words else ""
        return _UNDOUBTED_MM.get(stage, (0, math.inf))

    def holds(self, other: "SizeClass") -> bool:
        """Tell whether the bounds of another class lie within its own."""
        if self.low_mm is None or other.low_mm is None or self is other:
            return False
        return self.low_mm <= other.low_mm and (other.high_mm or 0) <= (self.high_mm or 0)


def size_class_of(name: str) -> SizeClass:
    """Read the stage and the bounds that a heading or a cell states."""
    heading, tokens = parse_heading(name), tokens_of(name)
    rank = next((said.STAGES[word] for word in heading.words if word in said.STAGES), None)
    numbers = [number for word in heading.words if (number := number_of(word)) is not None]
    units = [unit for unit in heading.units if unit.kind == "length"]
    if len(units) != 1 or len(numbers) not in (1, 2):
        return SizeClass(name, rank)
    bounds = [round(number * units[0].size * 1000, 9) for number in numbers]
    if len(bounds) == 1:
        if not _UNDER.isdisjoint(tokens) or (rank == 0 and _OVER.isdisjoint(tokens)):
            bounds = [0, *bounds]
        elif not _OVER.isdisjoint(tokens) or rank == 2:
            bounds = [*bounds, math.inf]
        else:
            return SizeClass(name, rank)
    return SizeClass(name, rank, *bounds) if bounds[0] < bounds[1] else SizeClass(name, rank)


def class_words(column: str) -> frozenset[str]:
    """Give the words that a size class's heading may have, with its bounds but no scale."""
    return _CLASS_WORDS | {
        token
        for before, token in pairwise(["", *tokens_of(column)])
        if (number := number_of(token)) is not None
        and number <= LONGEST_MM
        and before not in ("x", "per")
    }


def class_candidates(free: Iterable[str]) -> list[str]:
    """List the columns that are headed as counts of living oysters of one size class."""
    known = _CLASS_WORDS | said.COUNTING | said.TOTAL
    return [
        column
        for column in free
        if size_class_of(column)[1:] != (None, None, None)
        and not (parse_heading(column).has(said.LENGTH) and size_class_of(column).low_mm is None)
        and all(
            word in known or number_of(word) is not None for word in parse_heading(column).words
        )
    ]
