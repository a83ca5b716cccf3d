"""The shapes of table that a study's surveys may have and a quota's may not.

They are a row for each sample with no name of its own, and a single count without sizes.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import counted
from spatfall.formats.tables.table import plain_name
from spatfall.formats.text.words import word_set
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.categories import label_of
from spatfall.population.surveys.cells import read_amounts, with_cells
from spatfall.population.surveys.counts import dead_columns, is_numeric
from spatfall.population.surveys.headings import LENGTH, STATION_AREA, parse_heading
from spatfall.population.surveys.monitoring.context import Context
from spatfall.population.surveys.oysters import find_length
from spatfall.population.surveys.quadrats import KEYS
from spatfall.population.surveys.roles import (
    amount_candidates,
    count_candidates,
    unitless_candidates,
)
from spatfall.population.surveys.size_classes import class_candidates, size_class_of
from spatfall.population.surveys.survey_sheet import Sheet

_SAMPLES = word_set("quadrats quads samples tows replicates reps grabs")
_WIDEST_CLASS_MM = 10
_PORTAL = {"survey", "station", "area_acres", "replicate", "date", "gear_m2", "boxes", "valves"}


def is_from_portal(sheet: Sheet) -> bool:
    """Tell whether a table is the portal's export."""
    return set(sheet.table.header) >= _PORTAL


def pass_over_reef_areas(sheet: Sheet) -> None:
    """Leave unread the areas of stations, since the study has its own."""
    areas = amount_candidates(sheet.table, STATION_AREA, sheet.free)
    sheet.used.update(areas)
    for column in areas if not is_from_portal(sheet) else ():
        sheet.note(f"'{column}' is taken for the area of the reef, not the sample's, and not used.")


def claim_counts(sheet: Sheet, context: Context) -> None:
    """Find the columns of size groups, or else one that counts all the living."""
    _take_wide_ranges_for_groups(sheet)
    if "size_classes" not in sheet.roles and "count" not in sheet.roles and not find_length(sheet):
        numeric = [column for column in sheet.free if is_numeric(sheet, column)]
        named = set(map(plain_name, context.settings.size_groups_mm))
        classes = class_candidates(sheet.free)
        found = [c for c in sheet.free if c in classes or plain_name(c) in named]
        has_sizes = unitless_candidates(LENGTH, sheet.free) or _names_stages(sheet)
        if has_sizes and len(found) < 2:
            return
        if not found:
            counts = sheet.roles.pop("live", None) or count_candidates(numeric)
            found = [each for each in counts if parse_heading(each).has(said.LIVE)] or counts
            if len(found) > 1:
                raise sheet.question("live", found)
        if not found:
            remedy = (
                "Name the size groups in surveys.size_groups_mm, or see surveys.layout.columns."
            )
            raise sheet.error("no column is headed as a count or a length of oysters", remedy)
        sheet.roles["size_classes"] = found
        sheet.used.update(found)
    if "size_classes" in sheet.roles:
        _fill_from_totals(sheet)


def refuse_summaries(sheet: Sheet) -> None:
    """Refuse rows that sum or average several samples, as their effort would be misread."""
    for column in sheet.free:
        heading = parse_heading(column)
        is_number = heading.has(_SAMPLES) and heading.is_only(_SAMPLES | said.NUMBER | said.TOTAL)
        is_number |= heading.words == ("n",) and "size_classes" in sheet.roles
        if is_number and (read_amounts(sheet.table, column).values > 1).any():
            raise sheet.error(
                f"'{column}' suggests that a row stands for several samples",
                "Give a row for each. Or give their summed counts and their summed area as "
                "gear_m2, and list this column in surveys.layout.ignore.",
            )


def name_samples(sheet: Sheet, rows: pd.DataFrame) -> pd.DataFrame:
    """Give the rows their samples, where no column does.

    A row of counts is a sample of its own. Rows of stages or states share one at a place and day.
    """
    if "replicate" in sheet.roles:
        return rows
    if "size_classes" in sheet.roles and not _has_kinds_of_rows(sheet):
        if repeats := int(rows.duplicated(KEYS, keep=False).sum()):
            say = sheet.note if len(sheet.roles["size_classes"]) > 1 else sheet.warn
            say(
                f"No column names the samples, so {counted(repeats, 'row')} are each taken for one."
            )
        return rows.assign(replicate=[str(row) for row in range(len(rows))])
    return rows


def totals_column(sheet: Sheet) -> str | None:
    """Find the column that surely totals the living of all the size groups."""
    classes = sheet.roles["size_classes"]
    found = [
        column
        for column in count_candidates(sheet.table.header)
        if column not in {*classes, *sheet.ignored}
        and (heading := parse_heading(column)).area_m2 == parse_heading(classes[0]).area_m2
        and (heading.has(said.LIVE) or (heading.has(said.TOTAL) and not dead_columns(sheet)))
    ]
    return found[0] if len(found) == 1 else None


def _take_wide_ranges_for_groups(sheet: Sheet) -> None:
    """Read lengths such as `25-75` and `>75` as size groups, whose middles would mislead."""
    if "stage" in map(plain_name, sheet.table.header) or not (column := find_length(sheet)):
        return
    unit = next((each.name for each in parse_heading(column).units), "mm")
    named = {c: c if parse_heading(c).units else f"{c} {unit}" for c in _words(sheet, column)}
    widths = [
        (each.high_mm or 0) - (each.low_mm or 0) for each in map(size_class_of, named.values())
    ]
    if widths and min(widths) > 0 and max(widths) > _WIDEST_CLASS_MM:
        table = with_cells(sheet.table, column, named)
        sheet.replace_table(
            replace(table, header=["stage" if c == column else c for c in table.header])
        )
        del sheet.roles["length_mm"]
        sheet.note(f"'{column}' is read as a column 'stage' of size groups, and not as lengths.")


def _fill_from_totals(sheet: Sheet) -> None:
    """Fill a row's one blank size group with what its total leaves."""
    classes = sheet.roles["size_classes"]
    if len(classes) < 2 or not (total := totals_column(sheet)):
        return
    cells = [read_amounts(sheet.table, column) for column in classes]
    is_blank = np.array([np.isnan(each.values) & ~each.is_unread for each in cells])
    rest: Floats = read_amounts(sheet.table, total).values
    rest = rest - np.nansum([each.values for each in cells], axis=0)
    if (is_open := (is_blank.sum(axis=0) == 1) & (rest >= 0) & (rest % 1 == 0)).any():
        rows = [list(row) for row in sheet.table.rows]
        for group, row in zip(*np.nonzero(is_blank & is_open), strict=True):
            rows[row][sheet.table.header.index(classes[group])] = f"{rest[row]:.0f}"
        sheet.replace_table(replace(sheet.table, rows=rows))
        count = counted(int(is_open.sum()), "row")
        sheet.note(f"A blank size group is taken for the rest of '{total}' in {count}.")


def _names_stages(sheet: Sheet) -> bool:
    """Tell whether any column's cells name size groups."""
    return any(
        parse_heading(column).has(word_set("stage lifestage"))
        or class_candidates(_words(sheet, column))
        for column in sheet.free
        if not parse_heading(column).has(said.REMARKS)
    )


def _has_kinds_of_rows(sheet: Sheet) -> bool:
    """Tell whether a column says which rows count the dead, or other animals."""
    kinds = word_set("state status species")
    return "state" in sheet.roles or any(
        parse_heading(column).has(kinds)
        or len({label for cell in _words(sheet, column) if (label := label_of(cell))}) > 1
        or {"l", "d"} <= set(map(str.lower, _words(sheet, column)))
        for column in sheet.free
        if not parse_heading(column).has(said.REMARKS)
    )


def _words(sheet: Sheet, column: str) -> list[str]:
    """List a column's distinct cells, if they are few enough to be categories."""
    cells = set(sheet.text(column)) - {""}
    return sorted(cells) if len(cells) <= 20 else []
