"""A sheet's oysters: rows of lengths and counts, or columns of size classes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import listing
from spatfall.core.numbers import MISSING
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.amounts import read_column
from spatfall.population.surveys.categories import RowKinds, note_left_out, read_kinds
from spatfall.population.surveys.cells import read_amounts
from spatfall.population.surveys.counts import (
    check_class_totals,
    check_other_counts,
    find_count,
    read_counts,
    read_unmeasured,
)
from spatfall.population.surveys.headings import LENGTH, parse_heading, tokens_of
from spatfall.population.surveys.layouts import LONGEST_MM, SurveySettings
from spatfall.population.surveys.roles import amount_candidates, unitless_candidates
from spatfall.population.surveys.sampling import raising_factors
from spatfall.population.surveys.size_classes import SizeClass, class_words, size_class_of
from spatfall.population.surveys.survey_sheet import IGNORE, Mask, Sheet

NO_CLASS = -1
_NO_OYSTER = {"z", "none", "empty", "no oysters", "no live", "no live oysters"}
_NOT_MEASURED = {
    *("nm", "n/m", "n.m.", "um", "nd", "nr", "x", "?", "unk", "unknown", "broken", "damaged"),
    *("not measured", "unmeasured", "counted", "count only", "counted only", "no data"),
    *("counted, not measured", "counted not measured", "extra", "extras", "plus count"),
}
_CODES = (0, -1, -9, -99, -999, -9999, -99.9, -999.9, 999, 9999)


class Oysters(NamedTuple):
    """What a sheet counts."""

    rows: pd.DataFrame
    """The `quadrat`, `length_mm` (NaN if not measured), `count`, `state` and `size_class` (an index
    into `classes`, or `NO_CLASS`) of every row that counts anything."""
    classes: list[SizeClass]
    per_m2: float | None
    """The area in m² that the counts are for, if that is not their quadrat."""
    kinds: RowKinds
    """What each row of the sheet counts."""


def find_length(sheet: Sheet) -> str | None:
    """Find the column of lengths. Of several, those that agree are one."""
    candidates = amount_candidates(sheet.table, LENGTH, sheet.free)
    if len(candidates) > 1 and "length_mm" not in sheet.roles and _agree(sheet, candidates):
        candidates = ([c for c in candidates if "mm" in tokens_of(c)] or candidates)[:1]
    return next(iter(sheet.claim("length_mm", candidates)), None)


def read_lengths(
    sheet: Sheet,
    quadrat: Ints,
    settings: SurveySettings,
    is_counted: bool,
    is_own_sheet: bool = False,
) -> Oysters:
    """Read a sheet with a row for each oyster, or for each length or stage in a quadrat.

    With `is_counted`, the number of oysters in each quadrat is known from elsewhere.
    `is_own_sheet` says that the quadrats are listed on another.
    """
    length_column = find_length(sheet)
    unmeasured = None if is_counted else read_unmeasured(sheet, quadrat)
    count_column, flags = find_count(sheet, quadrat, is_counted, is_counted or is_own_sheet)
    cells = sheet.text(length_column) if length_column else np.full(len(sheet), "", object)
    lower = pd.Series(cells, dtype=object).str.lower()
    marks = settings.layout.no_length if settings.layout else []
    is_unmeasured = lower.isin(_NOT_MEASURED).to_numpy()
    is_marked = is_unmeasured | lower.isin(_NO_OYSTER).to_numpy() | np.isin(cells, marks)
    length = np.full(len(sheet), np.nan)
    if length_column:
        codes = _codes(sheet, length_column, settings.size_class_mm)
        length = read_column(
            sheet, length_column, LENGTH, "mm", skipped=is_marked, codes=codes, most=LONGEST_MM
        ).values

    if count_column:
        count, per_m2, _ = read_counts(sheet, count_column)
        sheet.refuse(np.isnan(count), "the count is blank", "Write 0 if no oyster was found.")
    else:
        has_one = np.isfinite(length) | is_unmeasured
        count, per_m2 = _one_each(sheet, quadrat, has_one, is_marked, is_counted), None
    count = np.nan_to_num(count)
    kinds = read_kinds(sheet, quadrat, count > 0, flags)
    if not length_column and not any(kinds.stage):
        raise _no_lengths_error(sheet)
    is_living = kinds.state == "live"
    is_coded = (
        ~np.isfinite(length) & ~is_marked & ~lower.isin(MISSING).to_numpy() & ~sheet.is_faulty
    )
    sheet.note(
        lambda rows: (
            f"A length of {listing(dict.fromkeys(cells[rows]), 4)} is taken to mean not measured "
            f"({sheet.lines(rows)})."
        ),
        (is_coded & (is_counted | (count > 0))) | (is_marked & (count > 0)),
    )
    rest = np.zeros(len(sheet)) if unmeasured is None else unmeasured.values
    if unmeasured is not None and unmeasured.per_m2 != per_m2:
        cause = "the oysters that were measured and the others are not counted on the same area"
        raise sheet.error(cause, "State it in both of their headings, or in neither.")
    check_other_counts(sheet, quadrat, count + rest, count * is_living + rest, is_counted)
    if count_column and not is_counted:
        _refuse_unlabelled_totals(
            sheet, quadrat, (cells == "") & (kinds.stage == ""), count * is_living
        )
    if not is_counted:
        factors = raising_factors(sheet, sheet.roles.get("count", []), quadrat)
        count, rest = count * factors, rest * factors
    note_left_out(sheet, kinds, count)

    classes = sorted(
        map(size_class_of, dict.fromkeys(kinds.stage[is_living & (kinds.stage != "")])),
        key=lambda each: (each.low_mm or 0, 3 if each.rank is None else each.rank),
    )
    index = pd.Index([each.name for each in classes], dtype=object).get_indexer(kinds.stage)
    for at, each in enumerate(classes):
        low, high = each.possible_mm
        sheet.refuse(
            (index == at) & is_living & ((length < low) | (length > high)),
            lambda row: f"an oyster of {length[row]:g} mm is called {kinds.stage[row]}",
            f"Correct one, or check the lengths' unit. {IGNORE}",
        )
    rows = pd.DataFrame(
        {"quadrat": quadrat, "length_mm": length, "count": count, "state": kinds.state}
    ).assign(size_class=index)
    found = rows[(count > 0) & ~sheet.is_faulty]
    if rest.any():
        others = rows.assign(length_mm=np.nan, count=rest, state="live", size_class=NO_CLASS)
        found = pd.concat([found, others[(rest > 0) & ~sheet.is_faulty]])
    return Oysters(found, classes, per_m2, kinds)


def read_size_classes(sheet: Sheet, quadrat: Ints) -> tuple[Oysters, Floats]:
    """Read a sheet with a column for each size class, and each row's total: NaN if it was lost."""
    columns = sheet.roles["size_classes"]
    classes = [size_class_of(column) for column in columns]
    read = [read_counts(sheet, column, class_words(column)) for column in columns]
    if len({each.per_m2 for each in read}) > 1:
        cause = f"the size classes {listing(columns)} are not all counted on the same area"
        raise sheet.error(cause, "State it in each of their headings, or in none.")
    counts = np.array([each.values for each in read]).T
    _refuse_totals_among(sheet, classes, counts)
    is_blank = np.isnan(counts)
    sheet.refuse(
        is_blank.any(axis=1) & ~is_blank.all(axis=1),
        "a size class is blank",
        "Write 0 if there were none.",
    )
    total = counts.sum(axis=1)
    check_class_totals(sheet, total)
    kinds = read_kinds(sheet, quadrat, total > 0, [])
    counts *= raising_factors(sheet, columns, quadrat)[:, None]
    total = counts.sum(axis=1)
    note_left_out(sheet, kinds, total)
    row, size_class = np.nonzero(counts > 0)
    found = {"quadrat": quadrat[row], "length_mm": np.nan, "count": counts[row, size_class]}
    rows = pd.DataFrame(found).assign(state=kinds.state[row], size_class=size_class)
    return Oysters(rows, classes, read[0].per_m2, kinds), total


def _agree(sheet: Sheet, columns: list[str]) -> bool:
    """Tell whether columns give the same lengths in different units, to within rounding."""
    units = [parse_heading(column).units for column in columns]
    if not all(units) or len(set(units)) < len(units):
        return False
    first, *others = (
        read_amounts(sheet.table, column).values * unit.size
        for column, (unit, *_) in zip(columns, units, strict=True)
    )
    return all(
        np.allclose(first, other, rtol=0.05, atol=0.0015, equal_nan=True) for other in others
    )


def _codes(sheet: Sheet, column: str, class_mm: float | None) -> tuple[float, ...]:
    """List the numbers that mean not measured. Among classes of 0, 5, 10 and so on, 0 does not."""
    if class_mm:
        lengths = read_amounts(sheet.table, column).values
        if class_mm in lengths and not (lengths[lengths > 0] % class_mm).any():
            return tuple(code for code in _CODES if code)
    return _CODES


def _one_each(
    sheet: Sheet, quadrat: Ints, has_one: Mask, is_marked: Mask, is_counted: bool
) -> Floats:
    """Count a row as one oyster. One without a length stands for none if it is alone, or marked."""
    if is_counted:
        return has_one * 1.0
    is_alone = pd.Series(quadrat).groupby(quadrat).transform("size").to_numpy() == 1
    sheet.note(
        lambda rows: (
            f"A lone row without a length is taken for an empty quadrat ({sheet.lines(rows)})."
        ),
        is_alone & ~has_one & ~is_marked,
    )
    return (has_one | ~(is_alone | is_marked)) * 1.0


def _refuse_unlabelled_totals(sheet: Sheet, quadrat: Ints, is_blank: Mask, count: Floats) -> None:
    """Question rows without a length whose counts are all just those of the rest of the quadrat."""
    measured = pd.Series(np.where(is_blank, 0, count)).groupby(quadrat)
    parts = pd.Series(~is_blank & (count > 0)).groupby(quadrat).transform("sum")
    is_open = is_blank & (count > 0)
    is_sum = (count == measured.transform("sum")).to_numpy()
    if is_sum[is_open].all() and (parts[is_open] > 1).any():
        remedy = "If it is their total, write Total as its length. If it is more oysters, write NM."
        sheet.refuse(is_open, "this row has no length, and counts as many as the others", remedy)


def _refuse_totals_among(sheet: Sheet, classes: list[SizeClass], counts: Floats) -> None:
    complete = counts[np.isfinite(counts).all(axis=1)]
    for at, each in enumerate(classes if len(classes) > 1 else []):
        others = np.delete(complete, at, axis=1)
        heading = parse_heading(each.name)
        is_total = (
            (heading.has(said.TOTAL) and heading.is_only(said.TOTAL | said.COUNTING))
            or any(each.holds(other) for other in classes)
            or (
                each.low_mm is None
                and len(set(others[(others > 0).sum(axis=1) > 1].sum(axis=1))) > 3
                and np.allclose(complete[:, at], others.sum(axis=1))
            )
        )
        if is_total:
            raise sheet.error(
                f"the size class '{each.name}' includes others, which would be counted twice",
                "List only the parts in survey.layout.columns.size_classes.",
            )


def _no_lengths_error(sheet: Sheet) -> Exception:
    for column in unitless_candidates(LENGTH, sheet.free) if sheet.finds_columns else ():
        remedy = f"Head it '{column.split(' (')[0]} (mm)', or the same in cm or in."
        remedy += " If it is in mm, naming it in survey.layout.columns.length_mm will do."
        return sheet.error(f"the column '{column}' states no known unit of length", remedy)
    return sheet.lacking("length_mm")
