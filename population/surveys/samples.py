"""What a survey's file holds, before anything that it lacks is supplied."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import counted, listing
from spatfall.formats.tables.table import Table
from spatfall.population.surveys.layouts import SurveyColumns, SurveyLayout, SurveySettings
from spatfall.population.surveys.sheets import Recognised, Sheet, recognise, rows_where, sheet_of
from spatfall.population.surveys.survey import ACRE_M2, LONGEST_MM

KEYS = ["survey", "station", "replicate"]
_AREAS_M2 = {"area_m2": 1.0, "area_acres": ACRE_M2, "area_ha": 10_000.0}
_STATES = ("live", "dead", "box", "valve")


@dataclass
class Samples:
    format: str
    quadrats: pd.DataFrame
    """The keys; area_m2, gear_m2, live, sample_kg and date, which may be blank; and the cultch."""
    oysters: pd.DataFrame
    """The quadrat's row, the length_mm or else the size_class, and the count."""
    cultch: dict[str, bool]
    """Each type has a column `cultch TYPE` in grams. True if those are for a square metre."""
    size_classes: list[str]
    is_counted: bool
    """Whether `live` has each quadrat's count, so that a blank there is a lost sample."""
    notes: list[str]
    dead: pd.DataFrame
    """As `oysters`, with the state of each. The model does not use them."""
    sheet: Sheet
    """That of the quadrats, for whoever wants its other columns."""
    quadrat_of_row: Ints


def read_samples(tables: list[Table], settings: SurveySettings) -> Samples:
    known = Recognised("own layout", settings.layout) if settings.layout else recognise(tables)
    name, layout, gear_m2 = known or Recognised("plain layout", SurveyLayout())
    sheet = Sheet(sheet_of(tables, layout.sheet, layout.columns), layout.columns)
    rows = _keys(sheet, layout, settings)
    quadrat = rows.groupby(KEYS, sort=False).ngroup().to_numpy()
    classes = layout.columns.size_classes
    if classes or layout.lengths_sheet:
        for row in rows_where(rows.duplicated(KEYS)):
            raise sheet.table.error(row, "this quadrat is listed twice", "Give each its own name.")

    cultch = sheet.cultch_columns()
    amounts: dict[str, Floats | float] = {"area_m2": _areas_m2(sheet)}
    for role in ("gear_m2", "live", "sample_kg"):
        found = sheet.find(role)
        amounts[role] = sheet.amounts(found[0], positive=role == "gear_m2") if found else np.nan
    for kind, (column, grams, _) in cultch.items():
        amounts[f"cultch {kind}"] = sheet.amounts(column) * grams
    rows = rows.assign(**amounts)
    written = pd.Series(
        sheet.table.text(date[0]) if (date := sheet.find("date")) else "", rows.index
    )
    once_for_each(sheet, written.mask(written == "").rename("date"), quadrat, "quadrat")
    rows["date"] = rows["date"].groupby(quadrat).transform("first")
    station = rows.groupby(KEYS[:2], sort=False).ngroup().to_numpy()
    for column in amounts:
        group, whose = (station, "station") if column == "area_m2" else (quadrat, "quadrat")
        rows[column] = once_for_each(sheet, rows[column], group, whose)
    quadrats = rows.drop_duplicates(KEYS).reset_index(drop=True)
    if gear_m2:
        quadrats["gear_m2"] = quadrats["gear_m2"].fillna(gear_m2)

    notes = sheet.notes
    if classes:
        oysters, quadrats["live"] = _classes(sheet)
    elif layout.lengths_sheet:
        measured = _lengths_sheet(tables, layout)
        notes += measured.notes
        oysters = _lengths(measured, _matched(measured, quadrats, layout, settings), layout)
    else:
        oysters = _lengths(sheet, quadrat, layout)
    is_live = oysters["state"] == "live"
    oysters, dead = oysters[is_live].drop(columns="state"), oysters[~is_live]
    is_counted = bool(classes or layout.columns.live)
    if not (is_counted or layout.lengths_sheet):
        notes += _repeats(sheet, oysters)
    if layout.columns == SurveyColumns() and (unused := sheet.unused()):
        notes.append(f"Columns not used: {listing(unused)}.")
    per_m2 = {kind: each[2] for kind, each in cultch.items()}
    return Samples(
        name, quadrats, oysters, per_m2, classes, is_counted, notes, dead, sheet, quadrat
    )


def _keys(sheet: Sheet, layout: SurveyLayout, settings: SurveySettings) -> pd.DataFrame:
    rows = pd.DataFrame({key: sheet.names(key, needed=key != "survey") for key in KEYS})
    dates = sheet.dates(settings.day_first, needed=layout.add_year)
    rows["date"] = np.datetime64("NaT", "s") if dates is None else dates
    if layout.add_year:
        rows["survey"] = (rows["survey"] + " " + rows["date"].dt.year.astype(str)).str.strip()
    return rows


def _areas_m2(sheet: Sheet) -> Floats:
    named = [role for role in _AREAS_M2 if getattr(sheet.columns, role)]
    found = {column: role for role in named or _AREAS_M2 for column in sheet.find(role)}
    area = np.full(len(sheet), np.nan)
    for column, role in found.items():
        values = sheet.amounts(column, positive=True) * _AREAS_M2[role]
        for row in rows_where(np.abs(values / area - 1) > 0.01):
            raise sheet.table.error(row, f"{' and '.join(found)} disagree", "Keep one of them.")
        area = np.where(np.isnan(area), values, area)
    return area


def once_for_each(sheet: Sheet, values: pd.Series, group: np.ndarray, whose: str) -> pd.Series:
    """A value may be repeated on a group's rows, or given on just one."""
    first = values.groupby(group).transform("first")
    for row in rows_where(values.notna() & (values != first)):
        earlier = sheet.table.lines[np.flatnonzero((group == group[row]) & values.notna())[0]]
        what = str(values.name).replace("area_m2", "area")
        raise sheet.table.error(
            row,
            f"the {what} of this {whose} differs from that on line {earlier}",
            f"Give one for the whole {whose}. If these are two surveys, add a column 'survey'.",
        )
    return first


def _classes(sheet: Sheet) -> tuple[pd.DataFrame, Floats]:
    """And each quadrat's total, which is NaN if its sample was lost."""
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
    return Sheet(sheet_of(tables, layout.lengths_sheet, columns), columns)


def _matched(
    measured: Sheet, quadrats: pd.DataFrame, layout: SurveyLayout, settings: SurveySettings
) -> np.ndarray:
    """Each row's quadrat."""
    if not layout.add_year:
        measured.columns = measured.columns.model_copy(update={"date": None})
    keys = _keys(measured, layout, settings)[KEYS]
    found = pd.MultiIndex.from_frame(quadrats[KEYS]).get_indexer(pd.MultiIndex.from_frame(keys))
    for row in rows_where(found < 0):
        cause = f"the quadrat '{' '.join(keys.iloc[row]).strip()}' is not on the sheet of quadrats"
        raise measured.table.error(row, cause, "Add it there, or correct its name.")
    return found


def _lengths(sheet: Sheet, quadrat: np.ndarray, layout: SurveyLayout) -> pd.DataFrame:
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
    state = _states(sheet)
    for row in rows_where(np.isnan(length) & (count > 0) & (state == "live")):
        remedy = "Give it. For oysters that were only counted, see survey.layout.columns.live."
        raise sheet.table.error(row, "these oysters have no length", remedy)
    found = {"quadrat": quadrat, "length_mm": length, "count": count, "state": state}
    return pd.DataFrame(found)[count > 0]


def _states(sheet: Sheet) -> np.ndarray:
    if not (columns := sheet.find("state")):
        return np.full(len(sheet), "live")
    words = sheet.table.text(columns[0])
    states = np.array([word.lower() for word in words])
    for row in rows_where(~np.isin(states, _STATES)):
        remedy = f"Write one of: {listing(_STATES)}."
        raise sheet.table.error(row, f"{columns[0]} is '{words[row]}'", remedy)
    return states


def _repeats(sheet: Sheet, oysters: pd.DataFrame) -> list[str]:
    """Rows of one oyster each may well repeat. Tallies should not."""
    repeated = oysters.index[oysters.duplicated(["quadrat", "length_mm"])]
    if repeated.empty or (oysters["count"] == 1).all():
        return []
    lines = listing((sheet.table.lines[row] for row in repeated), 5)
    return [
        f"Added up: {counted(len(repeated), 'row')} with a quadrat's length again (line {lines})."
    ]
