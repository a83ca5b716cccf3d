"""The living oysters of each sample, by size group and by length."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.errors import counted
from spatfall.population.surveys.cells import read_amounts
from spatfall.population.surveys.monitoring.columns import totals_column
from spatfall.population.surveys.monitoring.context import Context
from spatfall.population.surveys.monitoring.groups import (
    OYSTERS,
    Group,
    resolve_groups,
    usual_groups,
)
from spatfall.population.surveys.oysters import NO_CLASS
from spatfall.population.surveys.reading import (
    at_class_middles,
    living_oysters,
    scaled_oysters,
    to_quadrat,
)
from spatfall.population.surveys.samples import Samples

_ENOUGH_TO_SHOW_SPAT = 500


class Living(NamedTuple):
    """The living oysters of a file's samples."""

    counts: list[tuple[Group, pd.Series]]
    """Each group's count in the samples that counted it, by the row of `Samples.quadrats`."""
    sized: pd.DataFrame
    """The `quadrat`, `length_mm` and `count` of all the oysters, at visits that measured enough."""


def read_living(samples: Samples, quadrats: pd.DataFrame, context: Context) -> Living:
    """Count each sample's oysters in the finest groups that its visit allows.

    `quadrats` are those of `samples`, with their `gear`, `effort` and `visit`.
    """
    sheet, counts = samples.sheet, []
    if samples.is_counted and (is_lost := quadrats["live"].isna()).any():
        totals = _totals_alone(samples, quadrats[is_lost])
        counts.append((OYSTERS, totals))
        if lost := int(is_lost.sum()) - len(totals):
            sheet.note(f"Left out: {counted(lost, 'sample')} with no count, which is not zero.")
        quadrats = quadrats[~is_lost]
    is_sized = ~quadrats["visit"].isin(_visits_lacking_sizes(samples, quadrats))
    is_sized &= bool(len(samples.measured)) or not samples.size_classes
    sized = samples.measured[:0]
    if is_sized.any():
        own, notes = quadrats[is_sized], list[str]()
        # So that sizes are lent only within a visit.
        own = own.assign(station=own["visit"], survey=own["visit"])
        sized = living_oysters(samples, own, context.settings.for_one_file(), notes)
        sized = at_class_middles(sized, context.settings.size_class_mm)
        for note in notes:
            sheet.note(note.replace("station's", "visit's"))
    if not samples.counts_include_measured:
        counts += _by_length(samples, sized, quadrats.index[is_sized], context)
        quadrats = quadrats[~is_sized]
    counts += _by_class(samples, quadrats, context) if len(quadrats) else []
    return Living([(group, each) for group, each in counts if len(each)], sized)


def _totals_alone(samples: Samples, quadrats: pd.DataFrame) -> pd.Series:
    """Read the totals of the samples whose size groups are all blank."""
    column = samples.counts_include_measured and totals_column(samples.sheet)
    if not column:
        return pd.Series(dtype=float)
    totals = pd.Series(read_amounts(samples.sheet.table, column).values * samples.sheet.raised_by)
    totals = totals.where(totals >= 0).groupby(samples.quadrat_of_row).first()
    return (totals * to_quadrat(samples, quadrats, "oysters")).dropna()


def _visits_lacking_sizes(samples: Samples, quadrats: pd.DataFrame) -> set[int]:
    """Find the visits that counted oysters of a class, or of any, and measured none of it."""

    def present(oysters: pd.DataFrame) -> set[tuple[int, int]]:
        own = oysters[oysters["quadrat"].isin(quadrats.index)]
        return set(zip(own["quadrat"].map(quadrats["visit"]), own["size_class"], strict=True))

    measured, wanted = samples.measured, present(samples.counted)
    if samples.counts_include_measured:
        measured = measured.merge(samples.counted[["quadrat", "size_class"]])
    elif samples.is_counted:
        has_any = quadrats["live"] > 0
        measured = measured[measured["quadrat"].isin(quadrats.index[has_any])]
        wanted |= {(visit, NO_CLASS) for visit in quadrats["visit"][has_any]}
    found = present(measured)
    return {visit for visit, _ in wanted - found - {(visit, NO_CLASS) for visit, _ in found}}


def _by_length(
    samples: Samples, sized: pd.DataFrame, index: pd.Index, context: Context
) -> list[tuple[Group, pd.Series]]:
    groups, length = usual_groups(context), sized["length_mm"]
    if len(index):
        meanings = "; ".join(f"{group.quantity} {group}" for group in groups)
        samples.sheet.note(f"Measured oysters are grouped by length: {meanings}.")
    if sized["count"].sum() > _ENOUGH_TO_SHOW_SPAT and length.min() >= groups[0].high_mm:
        samples.sheet.warn(
            f"No oyster is under {groups[0].high_mm:g} mm, so spat are taken as not counted."
        )
        groups = groups[1:]
    return [
        (group, _summed(sized[(length >= group.low_mm) & (length < group.high_mm)], index))
        for group in groups
    ]


def _by_class(
    samples: Samples, quadrats: pd.DataFrame, context: Context
) -> list[tuple[Group, pd.Series]]:
    """Count the file's own size groups, or all the living at a visit where some are in none."""
    factor = to_quadrat(samples, quadrats, "oysters")
    oysters = scaled_oysters(samples.counted, factor)
    if not samples.counts_include_measured:
        oysters = pd.concat([oysters, scaled_oysters(samples.measured, factor)])
    totals = _summed(oysters, quadrats.index)
    classless = oysters["quadrat"][oysters["size_class"] == NO_CLASS].map(quadrats["visit"])
    is_whole = quadrats["visit"].isin(classless)
    if samples.is_counted and not samples.counts_include_measured:
        live = quadrats["live"] * to_quadrat(samples, quadrats, "live")
        is_whole |= quadrats["visit"].isin(quadrats["visit"][~np.isclose(live, totals)])
        totals = live
    is_whole |= not samples.size_classes
    if visits := quadrats["visit"][is_whole].nunique():
        samples.sheet.note(
            f"Sizes are lacking at {counted(visits, 'visit')}, so only the total is used."
        )
    counts = [(OYSTERS, totals[is_whole])]
    names = [each.name for each in samples.size_classes]
    for is_bushel, own in quadrats[~is_whole].groupby(quadrats["gear"] == "bushel"):
        for at, group in enumerate(resolve_groups(samples.sheet, names, context, bool(is_bushel))):
            counts.append((group, _summed(oysters[oysters["size_class"] == at], own.index)))
    return counts


def _summed(oysters: pd.DataFrame, index: pd.Index) -> pd.Series:
    return oysters.groupby("quadrat")["count"].sum().reindex(index, fill_value=0).astype(float)
