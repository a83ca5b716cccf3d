"""The boxes and the cultch of each sample."""

import numpy as np
import pandas as pd

from spatfall.core.errors import InputError, listing
from spatfall.formats.text.words import word_set
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.counts import is_numeric, read_counts
from spatfall.population.surveys.cultch import SHELL
from spatfall.population.surveys.headings import parse_heading
from spatfall.population.surveys.monitoring.columns import is_from_portal
from spatfall.population.surveys.monitoring.context import Context, needs
from spatfall.population.surveys.monitoring.groups import Group, usual_groups
from spatfall.population.surveys.monitoring.living import Living
from spatfall.population.surveys.reading import to_quadrat
from spatfall.population.surveys.samples import Samples
from spatfall.population.surveys.size_classes import size_class_of
from spatfall.population.surveys.survey_sheet import Sheet

BOXES = Group("boxes", "boxes")
CULTCH = Group("cultch_kg", "cultch")
_DEAD = said.BOX | word_set("dead died")
_AGES = word_set("new old recent recently fresh")
_BOX_WORDS = _DEAD | _AGES | frozenset(said.STAGES) | said.TOTAL | said.COUNTING - said.LIVE
_SHELL_COEFFICIENT_G, _SHELL_EXPONENT = 4e-4, 2.8213  # Cooper (2013), Eq. 18, as for a quota
_USUAL_SPAN_MM = 30  # of a group that has no upper bound; assumed


def read_boxes(
    samples: Samples, quadrats: pd.DataFrame, context: Context
) -> list[tuple[Group, pd.Series]]:
    """Count the boxes in each sample where they were looked for. Single valves are not boxes."""
    sheet, dead = samples.sheet, samples.dead[samples.dead["state"] != "valve"]
    if not (columns := _box_columns(sheet)):
        counts = dead.groupby("quadrat")["count"].sum().reindex(quadrats.index, fill_value=0)
        if (dead["state"] == "dead").any():
            sheet.note("Oysters that the file calls dead are taken for boxes.")
        counts = counts * to_quadrat(samples, quadrats, "oysters")
        return [(BOXES, _where_recorded(sheet, counts, quadrats))] if len(dead) else []
    parts = [_by_sample(samples, quadrats, column) for column in columns]
    if is_from_portal(sheet):
        counts = _where_recorded(sheet, pd.concat(parts, axis=1).sum(axis=1), quadrats)
    else:
        counts = pd.concat(parts, axis=1).sum(axis=1, skipna=False).dropna()
        if blank := len(quadrats) - len(counts):
            sheet.note(f"Boxes are blank in {blank:,} of the samples, which is not taken for none.")
    if len(counts):
        sheet.note(f"Boxes are counted from {listing(map(repr, columns))}.")
    ranks = [size_class_of(column).rank for column in columns]
    if all(parse_heading(column).has(_AGES - {"old"}) for column in columns):
        sheet.warn("Only recent boxes are given, and are not used: the model counts old ones too.")
        return []
    if None in ranks:
        return [(BOXES, counts)]
    groups = [usual_groups(context)[rank or 0] for rank in ranks]
    low, high = min(each.low_mm for each in groups), max(each.high_mm for each in groups)
    return [(BOXES._replace(low_mm=low, high_mm=high), counts)]


def read_cultch_kg(
    samples: Samples, quadrats: pd.DataFrame, living: Living, context: Context
) -> pd.Series:
    """Weigh the cultch of all types in each quadrat that has every type weighed at its visit."""
    sheet, settings, grams = samples.sheet, context.settings, {}
    for kind, is_volume in samples.cultch.items():
        column = f"cultch {kind}"
        grams[kind] = quadrats[column] * to_quadrat(samples, quadrats, column)
        if is_volume and grams[kind].count():
            if not settings.cultch_g_l:
                cause = f"the cultch '{kind}' is given by volume"
                remedy = "Weigh a litre and set surveys.cultch_g_l, or use surveys.layout.ignore."
                raise needs(sheet.error(cause, remedy), "cultch_g_l")
            context.needed.add("cultch_g_l")
            grams[kind] *= settings.cultch_g_l
    if quadrats["sample_kg"].count():
        weighed = _sample_weights_g(samples, quadrats, living, context)
        grams[SHELL] = grams[SHELL].fillna(weighed) if SHELL in grams else weighed
    masses = pd.DataFrame(grams, quadrats.index, dtype=float)
    is_expected = masses.notna().groupby(quadrats["visit"]).transform("any")
    is_whole = (masses.notna() == is_expected).all(axis=1) & masses.notna().any(axis=1)
    if (is_whole & (quadrats["gear"] != "quadrat")).any():
        sheet.note("The cultch in a dredge is not used, since the share that it takes is unknown.")
    return masses[is_whole & (quadrats["gear"] == "quadrat")].sum(axis=1) / 1000


def _sample_weights_g(
    samples: Samples, quadrats: pd.DataFrame, living: Living, context: Context
) -> pd.Series:
    """Take whole samples' weights for cultch, less the shells of the living if they are in them."""
    sheet, taken_for = samples.sheet, context.settings.sample_weight
    grams = quadrats["sample_kg"] * 1000 * to_quadrat(samples, quadrats, "sample_kg")
    if is_from_portal(sheet):  # which gives this column only for shell with the living on it
        if taken_for == "cultch":
            cause = "the portal's sample_kg includes the living"
            raise InputError(cause, "Remove this setting.", key="sample_weight")
        taken_for = "cultch-and-live"
    if taken_for == "ignore":
        sheet.note("The samples' weights are not taken for cultch. See surveys.sample_weight.")
        return grams * np.nan
    context.needed.add("sample_weight")
    if taken_for == "cultch":
        return grams
    shells_g = pd.Series(np.nan, quadrats.index)
    for group, counts in living.counts:
        if group.low_mm or np.isfinite(group.high_mm):
            high = group.high_mm if np.isfinite(group.high_mm) else group.low_mm + _USUAL_SPAN_MM
            shells_g = shells_g.add(counts * _shell_g((group.low_mm + high) / 2), fill_value=0)
    sized = living.sized
    measured_g = (sized["count"] * _shell_g(sized["length_mm"])).groupby(sized["quadrat"]).sum()
    shells_g = measured_g.reindex(quadrats.index).fillna(shells_g)
    note = "The shells of the living are taken off the samples' weights, by Cooper's (2013) formula"
    if shells_g[~quadrats.index.isin(sized["quadrat"])].sum():
        note += ", with oysters that were not measured assumed to be at the middle of their group"
    sheet.note(f"{note}. That leaves no cultch in {(shells_g > grams).sum():,} samples.")
    if unsized := int((grams.notna() & shells_g.isna()).sum()):
        sheet.note(f"The weights of {unsized:,} samples are not used, as their oysters lack sizes.")
    return (grams - shells_g).clip(lower=0)


def _shell_g(length_mm: "float | pd.Series") -> "float | pd.Series":
    return _SHELL_COEFFICIENT_G * length_mm**_SHELL_EXPONENT


def _box_columns(sheet: Sheet) -> list[str]:
    """List the columns that together count each box once."""
    if is_from_portal(sheet):
        return [column for column in ("boxes", "unmeasured_dead") if column in sheet.table.header]
    found = [
        column
        for column in sheet.table.header
        if column not in {*sheet.roles.get("state", []), *sheet.ignored}
        and (heading := parse_heading(column)).has(_DEAD)
        and heading.is_only(_BOX_WORDS)
        and not heading.units
        and is_numeric(sheet, column)
    ]
    gapers = [c for c in found if parse_heading(c).has(word_set("gaper gapers gaping gape"))]
    boxes = [c for c in found if c not in gapers and parse_heading(c).has(said.BOX)]
    if not boxes:  # the dead include any gapers
        boxes, gapers = [c for c in found if c not in gapers], []
    parts = _AGES | frozenset(said.STAGES)
    wholes = [column for column in boxes if not parse_heading(column).has(parts)]
    wholes = [column for column in wholes if not parse_heading(column).areas] or wholes
    if len(wholes) > 1:
        cause = f"the columns {listing(map(repr, wholes))} could each count the boxes"
        raise sheet.error(cause, "List all but one in surveys.layout.ignore.")
    kinds = {
        (heading.has(_AGES), heading.has(frozenset(said.STAGES)))
        for heading in map(parse_heading, boxes)
    }
    if not wholes and len(kinds) > 1:
        cause = f"the columns {listing(map(repr, boxes))} may count the same boxes twice"
        raise sheet.error(cause, "List some in surveys.layout.ignore.")
    return [*(wholes or boxes), *gapers]


def _by_sample(samples: Samples, quadrats: pd.DataFrame, column: str) -> pd.Series:
    """Sum a column of dead oysters over each sample's rows, unless it only repeats on them."""
    sheet, quadrat = samples.sheet, samples.quadrat_of_row
    values, per_m2, _ = read_counts(sheet, column, _BOX_WORDS | {"unmeasured"})
    by_sample = pd.Series(values * sheet.raised_by).groupby(quadrat)
    repeats = not is_from_portal(sheet) and not sheet.varies_within(column, quadrat)
    # Blanks between the numbers stand for none, as in a column that is tallied by length.
    has_gaps = ((by_sample.count() > 1) & (by_sample.count() < by_sample.size())).any()
    if repeats and not has_gaps and ((by_sample.count() > 1) & (by_sample.max() > 0)).any():
        sheet.note(f"'{column}' is the same on all of a sample's rows, and is counted once.")
        counts = by_sample.first()
    else:
        counts = by_sample.sum(min_count=1)
    return counts * (quadrats["gear_m2"] / per_m2 if per_m2 else 1)


def _where_recorded(sheet: Sheet, counts: pd.Series, quadrats: pd.DataFrame) -> pd.Series:
    """Keep the counts of the surveys that have any box, where none and not counted look alike."""
    occasions = [quadrats["occasion"], quadrats["date"].dt.year]
    has_any = counts.groupby(occasions).transform("sum") > 0
    if not has_any.all():
        years = listing(quadrats["date"].dt.year[~has_any].unique())
        sheet.note(
            f"A survey of {years} lists no box at all, and is taken not to have counted them."
        )
    return counts[has_any]
