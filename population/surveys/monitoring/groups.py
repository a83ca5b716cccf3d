"""The lengths and ages that a survey's named size groups stand for."""

import math
from itertools import combinations, pairwise
from typing import NamedTuple

from spatfall.formats.tables.table import plain_name
from spatfall.formats.text.words import word_set
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.headings import parse_heading
from spatfall.population.surveys.monitoring.context import Context, needs
from spatfall.population.surveys.size_classes import MARKET, size_class_of
from spatfall.population.surveys.survey_sheet import Sheet

_STAGES = ("spat", "small", "market")
WHOLE = said.COUNTING | said.TOTAL | word_set("stock population")
"""The words of a heading that counts the living of every size."""


class Group(NamedTuple):
    """One quantity of a survey. Its fields are columns of `Observations.table`."""

    quantity: str
    kind: str = "live"
    cohort: str = "any"
    low_mm: float = 0.0
    high_mm: float = math.inf

    def __str__(self) -> str:
        sizes = f"{self.low_mm:g} to {self.high_mm:g} mm"
        if math.isinf(self.high_mm):
            sizes = f"from {self.low_mm:g} mm" if self.low_mm else "of any size"
        elif not self.low_mm:
            sizes = f"under {self.high_mm:g} mm"
        ages = {
            "spat": "this year's set",
            "wild_spat": "this year's wild set",
            "older": "past spat",
        }
        return f"{ages[self.cohort]} and {sizes}" if self.cohort in ages else sizes

    def overlaps(self, other: "Group") -> bool:
        """Tell whether an oyster could be in both groups."""
        cohorts = {self.cohort, other.cohort}
        are_apart = "older" in cohorts and bool(cohorts & {"spat", "wild_spat"})
        return not are_apart and max(self.low_mm, other.low_mm) < min(self.high_mm, other.high_mm)


OYSTERS = Group("oysters")


def usual_groups(context: Context) -> list[Group]:
    """Give spat, small and market oysters by length, to which measured oysters are reduced."""
    edges = [0.0, context.settings.spat_length_mm, context.market_length_mm, math.inf]
    return [Group(name, "live", "any", *edges[at : at + 2]) for at, name in enumerate(_STAGES)]


def set_bounds(name: str, context: Context) -> tuple[float, float] | None:
    """Give the lengths that the study sets for a group."""
    for key, (low, high) in context.settings.size_groups_mm.items():
        if plain_name(key) == plain_name(name):
            context.needed.add(f"size_groups_mm.{key}")
            return low, high or math.inf
    return None


def resolve_groups(sheet: Sheet, names: list[str], context: Context, by_age: bool) -> list[Group]:
    """Say what each of a file's named groups holds, and note what had to be assumed.

    With `by_age`, spat without bounds are this year's set, and the other groups are older.
    """
    ranks = {name: size_class_of(name).rank for name in names}
    stated = _stated_bounds(names, context)
    spat = [name for name in names if ranks[name] == 0]
    by_age = by_age and not any(name in stated for name in spat)
    groups = {}
    for name, rank in ranks.items():
        is_only_one = rank is not None and [*ranks.values()].count(rank) == 1
        quantity = _STAGES[rank or 0] if is_only_one else plain_name(name)
        if name in stated:
            cohort = "older" if by_age and spat else "any"
            groups[name] = Group(quantity, "live", cohort, *stated[name])
        elif rank is None and parse_heading(name).is_only(WHOLE):
            groups[name] = OYSTERS
        elif rank == 0 and by_age:
            cohort = "wild_spat" if "wild" in parse_heading(name).words else "spat"
            groups[name] = Group(cohort, "live", cohort)
        elif is_only_one and _is_plain_stage(name, set(ranks.values()), by_age):
            groups[name] = _stage(rank or 0, {ranks[n]: stated[n] for n in stated}, context, by_age)
        else:
            remedy = f"Give them in surveys.size_groups_mm, as in {{{name}: [25, 75]}}."
            error = sheet.error(f"the lengths of the size group '{name}' are not known", remedy)
            raise needs(error, "size_groups_mm")
    for first, second in combinations(names, 2):
        if groups[first].overlaps(groups[second]):
            raise sheet.error(
                f"the size groups '{first}' ({groups[first]}) and '{second}' ({groups[second]}) "
                "overlap",
                "Set their lengths in surveys.size_groups_mm, or put one in surveys.layout.ignore.",
            )
    if assumed := [n for n in names if n not in stated and groups[n] != OYSTERS]:
        meanings = "; ".join(f"'{name}' is {groups[name]}" for name in assumed)
        sheet.note(f"It is assumed that {meanings}. surveys.size_groups_mm sets other lengths.")
    return list(groups.values())


def _stated_bounds(names: list[str], context: Context) -> dict[str, tuple[float, float]]:
    """Gather the bounds that are set or stated, and close gaps such as that of 0–25 and 26–74."""
    bounds = {}
    for name in names:
        own = size_class_of(name)
        if given := set_bounds(name, context):
            bounds[name] = given
        elif own.low_mm is not None and own.high_mm is not None:
            bounds[name] = own.low_mm, own.high_mm
    for below, above in pairwise(sorted(bounds, key=bounds.__getitem__)):
        (low, end), (start, high) = bounds[below], bounds[above]
        if 0 < start - end <= 1:
            edge = end if end % 5 == 0 else start
            bounds[below], bounds[above] = (low, edge), (edge, high)
    return bounds


def _is_plain_stage(name: str, ranks: set[int | None], by_age: bool) -> bool:
    """Tell whether a stage has its usual sense: sublegal oysters alone may include the spat."""
    heading = parse_heading(name)
    if heading.has(MARKET) or size_class_of(name).rank == 0:
        return True
    return ranks >= {0, 1, 2} or (size_class_of(name).rank == 1 and (0 in ranks or by_age))


def _stage(
    rank: int, stated: dict[int | None, tuple[float, float]], context: Context, by_age: bool
) -> Group:
    """Give a stage its usual lengths, or those that its neighbours leave for it."""
    usual = usual_groups(context)[rank]
    low = stated[rank - 1][1] if rank - 1 in stated else usual.low_mm
    high = stated[rank + 1][0] if rank + 1 in stated else usual.high_mm
    if by_age:
        return usual._replace(cohort="older", low_mm=low if rank == 2 else 0.0, high_mm=high)
    return usual._replace(low_mm=low, high_mm=high)
