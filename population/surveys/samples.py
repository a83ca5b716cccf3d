"""What a survey's file holds, before anything that it lacks is supplied."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import counted, listing
from spatfall.core.units import ACRE_M2
from spatfall.formats.tables.table import Table
from spatfall.population.surveys.layouts import (
    PLAIN_LAYOUT,
    NamedLayout,
    SurveyColumns,
    SurveyLayout,
    SurveySettings,
)
from spatfall.population.surveys.sheets import Sheet, recognise_layout, rows_where, select_sheet
from spatfall.population.surveys.survey import LONGEST_MM

_KEYS = ["survey", "station", "replicate"]
_AREAS_M2 = {"area_m2": 1.0, "area_acres": ACRE_M2, "area_ha": 10_000.0}
_STATES = ("live", "dead", "box", "valve")


@dataclass
class Samples:
    """The quadrats and oysters of every survey in a file, just as the file gives them."""

    format: str
    """The name of the file's layout."""
    quadrats: pd.DataFrame
    """One row for each quadrat: its survey, station and replicate; its area_m2, gear_m2, live,
    sample_kg and date, which may be blank; and its cultch."""
    oysters: pd.DataFrame
    """The living oysters: their `quadrat` (a row of `quadrats`), their `length_mm` or else their
    `size_class`, and their `count`."""
    cultch: dict[str, bool]
    """The types of cultch. Each has a column `cultch TYPE` of `quadrats` in grams, and maps to True
    if those are for a square metre."""
    size_classes: list[str]
    """The columns that count size classes, in a file that has no lengths."""
    is_counted: bool
    """Whether `live` has each quadrat's count, so that a blank there is a lost sample."""
    notes: list[str]
    dead: pd.DataFrame
    """The dead oysters, laid out as `oysters` with a `state` besides. The shell budget does not use
    them."""
    sheet: Sheet
    """The sheet of quadrats, for a caller that wants its other columns."""
    quadrat_of_row: Ints
    """The row of `quadrats` that each row of that sheet belongs to."""


def read_samples(tables: list[Table], settings: SurveySettings) -> Samples:
    """Read a file's tables by the layout that the settings give, or else by the one recognised."""
    known = (
        NamedLayout("own layout", settings.layout) if settings.layout else recognise_layout(tables)
    )
    name, layout, gear_m2 = known or PLAIN_LAYOUT
    sheet = Sheet(select_sheet(tables, layout.sheet, layout.columns), layout.columns)
    quadrats, quadrat_of_row = _read_quadrats(sheet, layout, settings)
    if gear_m2:
        quadrats["gear_m2"] = quadrats["gear_m2"].fillna(gear_m2)

    notes, size_classes = sheet.notes, layout.columns.size_classes
    if size_classes:
        oysters, quadrats["live"] = _read_size_classes(sheet)
    elif layout.lengths_sheet:
        measured = _lengths_sheet(tables, layout)
        notes += measured.notes
        matched = _match_quadrats(measured, quadrats, layout, settings)
        oysters = _read_lengths(measured, matched, layout)
    else:
        oysters = _read_lengths(sheet, quadrat_of_row, layout)
    is_live = oysters["state"] == "live"
    oysters, dead = oysters[is_live].drop(columns="state"), oysters[~is_live]
    is_counted = bool(size_classes or layout.columns.live)
    if not (is_counted or layout.lengths_sheet):
        notes += _notes_on_repeats(sheet, oysters)
    if layout.columns == SurveyColumns() and (unused := sheet.unused_columns()):
        notes.append(f"Columns not used: {listing(unused)}.")
    return Samples(
        format=name,
        quadrats=quadrats,
        oysters=oysters,
        cultch={kind: column.is_per_m2 for kind, column in sheet.cultch_columns().items()},
        size_classes=size_classes,
        is_counted=is_counted,
        notes=notes,
        dead=dead,
        sheet=sheet,
        quadrat_of_row=quadrat_of_row,
    )


def _read_quadrats(
    sheet: Sheet, layout: SurveyLayout, settings: SurveySettings
) -> tuple[pd.DataFrame, Ints]:
    """Read the table of quadrats, and which of them each row of the sheet belongs to."""
    rows = _read_keys(sheet, layout, settings)
    quadrat = rows.groupby(_KEYS, sort=False).ngroup().to_numpy()
    if layout.columns.size_classes or layout.lengths_sheet:
        for row in rows_where(rows.duplicated(_KEYS)):
            raise sheet.table.error(row, "this quadrat is listed twice", "Give each its own name.")

    cultch = sheet.cultch_columns()
    amounts: dict[str, Floats | float] = {"area_m2": _read_areas_m2(sheet)}
    for role in ("gear_m2", "live", "sample_kg"):
        found = sheet.find(role)
        amounts[role] = sheet.amounts(found[0], positive=role == "gear_m2") if found else np.nan
    for kind, masses in cultch.items():
        amounts[f"cultch {kind}"] = sheet.amounts(masses.heading) * masses.grams_per_unit
    rows = rows.assign(**amounts)

    date_columns = sheet.find("date")
    date_text = pd.Series(sheet.table.text(date_columns[0]) if date_columns else "", rows.index)
    one_value_per_group(sheet, date_text.mask(date_text == "").rename("date"), quadrat, "quadrat")
    rows["date"] = rows["date"].groupby(quadrat).transform("first")
    station = rows.groupby(["survey", "station"], sort=False).ngroup().to_numpy()
    for column in amounts:
        group, group_name = (station, "station") if column == "area_m2" else (quadrat, "quadrat")
        rows[column] = one_value_per_group(sheet, rows[column], group, group_name)
    return rows.drop_duplicates(_KEYS).reset_index(drop=True), quadrat


def _read_keys(sheet: Sheet, layout: SurveyLayout, settings: SurveySettings) -> pd.DataFrame:
    """Read each row's survey, station, replicate and date."""
    rows = pd.DataFrame({key: sheet.names(key, needed=key != "survey") for key in _KEYS})
    dates = sheet.dates(settings.day_first, needed=layout.add_year)
    rows["date"] = np.datetime64("NaT", "s") if dates is None else dates
    if layout.add_year:
        rows["survey"] = (rows["survey"] + " " + rows["date"].dt.year.astype(str)).str.strip()
    return rows


def _read_areas_m2(sheet: Sheet) -> Floats:
    """Read each row's station area, from columns in any unit that agree to within 1%."""
    named = [role for role in _AREAS_M2 if getattr(sheet.columns, role)]
    found = {column: role for role in named or _AREAS_M2 for column in sheet.find(role)}
    area = np.full(len(sheet), np.nan)
    for column, role in found.items():
        values = sheet.amounts(column, positive=True) * _AREAS_M2[role]
        for row in rows_where(np.abs(values / area - 1) > 0.01):
            raise sheet.table.error(row, f"{' and '.join(found)} disagree", "Keep one of them.")
        area = np.where(np.isnan(area), values, area)
    return area


def one_value_per_group(
    sheet: Sheet, values: pd.Series, group: np.ndarray, group_name: str
) -> pd.Series:
    """Spread each group's one value over its rows, and refuse a group that has two.

    The value may be repeated on the group's rows, or given on just one.
    """
    first = values.groupby(group).transform("first")
    for row in rows_where(values.notna() & (values != first)):
        earlier = sheet.table.lines[np.flatnonzero((group == group[row]) & values.notna())[0]]
        what = str(values.name).replace("area_m2", "area")
        raise sheet.table.error(
            row,
            f"the {what} of this {group_name} differs from that on line {earlier}",
            f"Give one for the whole {group_name}. "
            "If these are two surveys, add a column 'survey'.",
        )
    return first


def _read_size_classes(sheet: Sheet) -> tuple[pd.DataFrame, Floats]:
    """Read the oysters by size class, and each quadrat's total: NaN if its sample was lost."""
    counts = np.array([sheet.amounts(column) for column in sheet.columns.size_classes]).T
    for row in rows_where(np.isnan(counts).any(axis=1) & ~np.isnan(counts).all(axis=1)):
        raise sheet.table.error(row, "a size class is blank", "Write 0 if there were none.")
    quadrat, size_class = np.nonzero(counts > 0)
    found = {"quadrat": quadrat, "size_class": size_class, "count": counts[quadrat, size_class]}
    return pd.DataFrame(found).assign(state="live"), counts.sum(axis=1)


def _lengths_sheet(tables: list[Table], layout: SurveyLayout) -> Sheet:
    renamed = (
        layout.lengths_columns.model_dump(exclude_defaults=True) if layout.lengths_columns else {}
    )
    columns = layout.columns.model_copy(update=renamed)
    return Sheet(select_sheet(tables, layout.lengths_sheet, columns), columns)


def _match_quadrats(
    measured: Sheet, quadrats: pd.DataFrame, layout: SurveyLayout, settings: SurveySettings
) -> np.ndarray:
    """Find the row of `quadrats` that each row of the sheet of lengths belongs to."""
    if not layout.add_year:
        measured.columns = measured.columns.model_copy(update={"date": None})
    keys = _read_keys(measured, layout, settings)[_KEYS]
    found = pd.MultiIndex.from_frame(quadrats[_KEYS]).get_indexer(pd.MultiIndex.from_frame(keys))
    for row in rows_where(found < 0):
        cause = f"the quadrat '{' '.join(keys.iloc[row]).strip()}' is not on the sheet of quadrats"
        raise measured.table.error(row, cause, "Add it there, or correct its name.")
    return found


def _read_lengths(sheet: Sheet, quadrat: np.ndarray, layout: SurveyLayout) -> pd.DataFrame:
    [column] = sheet.find("length_mm", needed=True)
    if layout.no_length:
        at = sheet.table.header.index(column)
        rows = [
            [*row[:at], "", *row[at + 1 :]] if row[at] in layout.no_length else row
            for row in sheet.table.rows
        ]
        sheet.table = replace(sheet.table, rows=rows)
    length = sheet.amounts(column, LONGEST_MM)
    has_own_rows = bool(layout.columns.live or layout.lengths_sheet)
    if counts := sheet.find("count", needed=not has_own_rows):
        count = sheet.amounts(counts[0])
    else:
        count = np.isfinite(length) * 1.0
    for row in rows_where(np.isnan(count)):
        raise sheet.table.error(row, "the count is blank", "Write 0 if no oyster was found.")
    state = _read_states(sheet)
    for row in rows_where(np.isnan(length) & (count > 0) & (state == "live")):
        remedy = "Give it. For oysters that were only counted, see survey.layout.columns.live."
        raise sheet.table.error(row, "these oysters have no length", remedy)
    found = {"quadrat": quadrat, "length_mm": length, "count": count, "state": state}
    return pd.DataFrame(found)[count > 0]


def _read_states(sheet: Sheet) -> np.ndarray:
    if not (columns := sheet.find("state")):
        return np.full(len(sheet), "live")
    words = sheet.table.text(columns[0])
    states = np.array([word.lower() for word in words])
    for row in rows_where(~np.isin(states, _STATES)):
        remedy = f"Write one of: {listing(_STATES)}."
        raise sheet.table.error(row, f"{columns[0]} is '{words[row]}'", remedy)
    return states


def _notes_on_repeats(sheet: Sheet, oysters: pd.DataFrame) -> list[str]:
    """Note tallies that repeat a quadrat's length. Rows of one oyster each may well repeat."""
    repeated = oysters.index[oysters.duplicated(["quadrat", "length_mm"])]
    if repeated.empty or (oysters["count"] == 1).all():
        return []
    lines = listing((sheet.table.lines[row] for row in repeated), 5)
    return [
        f"Added up: {counted(len(repeated), 'row')} with a quadrat's length again (line {lines})."
    ]
