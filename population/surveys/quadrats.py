"""A survey's quadrats: their names, dates and areas."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import AmbiguousInputError, InputError, listing
from spatfall.formats.tables.times import read_dates
from spatfall.formats.text.words import word_set
from spatfall.population.surveys.amounts import read_column
from spatfall.population.surveys.findings import MOST_FAULTS, WARNING
from spatfall.population.surveys.headings import GEAR_AREA, STATION_AREA, Quantity, parse_heading
from spatfall.population.surveys.layouts import SurveySettings
from spatfall.population.surveys.plausibility import LARGEST_GEAR_M2, LARGEST_STATION_M2
from spatfall.population.surveys.roles import amount_candidates
from spatfall.population.surveys.survey_sheet import IGNORE, Sheet, Taken

KEYS = ["survey", "station", "replicate"]
_AREA_UNITS = {"area_m2": "m2", "area_acres": "acres", "area_ha": "ha"}
_PLACES = word_set("site reef bar bed bay region estuary lease")
_DIVISIONS = _PLACES | word_set(
    "transect plot stratum quadrat quad tow season round month year trip"
)


def key_columns(sheet: Sheet) -> list[str]:
    """Find the columns that name a row's survey, station and replicate, in that order."""
    found = []
    for key in KEYS:
        if not (columns := sheet.find_names(key)) and key != "survey":
            raise sheet.lacking(key)
        found += columns
    return found


def read_keys(sheet: Sheet, settings: SurveySettings, dated: bool) -> pd.DataFrame:
    """Read each row's survey, station and replicate, and its date if the sheet is `dated`."""
    survey, add_year = _names(sheet, "survey"), bool(settings.layout and settings.layout.add_year)
    if not add_year:
        sheet.surveys = _known(sheet, survey)
    dates = read_row_dates(sheet, settings.day_first, add_year) if dated or add_year else None
    if add_year and dates is not None:
        years = pd.Series(dates).dt.year.map("{:.0f}".format)
        survey = (survey + " " + years).str.strip()
        sheet.surveys = _known(sheet, survey)
    rows = pd.DataFrame({"survey": survey} | {key: _names(sheet, key) for key in KEYS[1:]})
    rows["date"] = np.datetime64("NaT", "s") if dates is None else dates
    for key in KEYS:
        for column in sheet.roles.get(key, []):
            sheet.report(column, Taken(key))
    if dates is not None:
        sheet.report(sheet.roles["date"][0], Taken("date"))
    return rows


def read_places(sheet: Sheet, rows: pd.DataFrame, quadrat: Ints) -> pd.DataFrame:
    """Add to each row its quadrat's date, its `gear_m2` and its station's `area_m2`."""
    if columns := sheet.roles.get("date"):
        written = pd.Series(sheet.text(columns[0]), name="date")
        sheet.one_value_per_group(written.mask(written == ""), quadrat, "quadrat")
    station = rows.groupby(["survey", "station"], sort=False).ngroup().to_numpy()
    area = _areas_m2(sheet, STATION_AREA, _AREA_UNITS, LARGEST_STATION_M2)
    gear = _areas_m2(sheet, GEAR_AREA, {"gear_m2": "m2"}, LARGEST_GEAR_M2)
    _check_divisions(sheet, quadrat, station)
    return rows.assign(
        date=rows["date"].groupby(quadrat).transform("first"),
        area_m2=sheet.one_value_per_group(pd.Series(area, name="area"), station, "station"),
        gear_m2=sheet.one_value_per_group(pd.Series(gear, name="gear_m2"), quadrat, "quadrat"),
    )


def refuse_repeats(sheet: Sheet, identities: pd.DataFrame) -> None:
    """Refuse each row that has the identity of an earlier one, naming both lines."""
    lines = pd.Series(sheet.table.lines)
    first = lines.groupby([identities[column] for column in identities]).transform("first")
    sheet.refuse(
        identities.duplicated(),
        lambda row: f"this quadrat is listed twice, on lines {first[row]} and {lines[row]}",
        "Remove one, or give each its own name. If other columns tell them apart, list those too "
        "in survey.layout.columns.replicate or survey.",
    )


def _known(sheet: Sheet, survey: pd.Series) -> np.ndarray:
    names = survey.to_numpy(object, copy=True)
    names[sheet.is_faulty] = None
    return names


def _names(sheet: Sheet, role: str) -> pd.Series:
    """Read each row's name for a role, joining its columns. With no column they are empty."""
    names = pd.Series([""] * len(sheet), dtype=object)
    for at, column in enumerate(sheet.roles.get(role, [])):
        cells = pd.Series(sheet.text(column), dtype=object)
        sheet.refuse(cells == "", f"{column} is blank", "Fill in every row.")
        if cells.nunique() > (folded := cells.str.casefold()).nunique():
            first = cells.groupby([pd.Series(sheet.surveys).fillna(""), folded]).transform("first")
            sheet.refuse(
                cells != first,
                lambda row, column=column, cells=cells, first=first: (  # type: ignore[misc]
                    f"{column} '{cells[row]}' is also spelt '{first[row]}'"
                ),
                "Spell it one way.",
            )
        names = names + " " + cells if at else cells
    return names


def read_row_dates(
    sheet: Sheet, day_first: bool | None, needed: bool
) -> NDArray[np.datetime64] | None:
    """Read each row's date. A column that was neither named nor `needed` may be unreadable."""
    is_strict = needed or "date" in sheet.roles
    try:
        columns = sheet.find_names("date")
    except InputError as error:
        if needed:
            raise
        sheet.note(f"start_month was not checked against the dates: {error.cause}.")
        return None
    if not columns:
        if needed:
            raise sheet.lacking("date")
        return None
    cells = sheet.text(columns[0])
    row_of = {cell: row for row, cell in reversed(list(enumerate(cells))) if cell or needed}
    for _ in range(MOST_FAULTS):
        if not row_of:
            break
        table = sheet.table.select_rows([*row_of.values()])
        try:
            seconds, _ = read_dates(table, columns[0], day_first)
        except InputError as error:
            bad = [cell for cell, row in row_of.items() if sheet.table.lines[row] == error.line]
            is_one_cell = "is not a date" in error.cause and len(bad) == 1
            if isinstance(error, AmbiguousInputError) or not is_one_cell:
                if is_strict:
                    raise
                sheet.note(f"start_month was not checked against the dates: {error.cause}.")
                return None
            if is_strict:
                sheet.refuse(cells == bad[0], error.cause, "Write dates as 2015-06-01.")
            else:
                note = f"start_month was not checked against the dates: {error.cause}."
                sheet.note(note, cells == bad[0])
            del row_of[bad[0]]
        else:
            by_cell = dict(zip(row_of, seconds.astype("datetime64[s]"), strict=True))
            return np.array([by_cell.get(cell) for cell in cells], "datetime64[s]")
    return None


def _areas_m2(sheet: Sheet, quantity: Quantity, units: dict[str, str], most: float) -> Floats:
    """Read each row's area, from columns in any unit that agree to within 1%."""
    found = {column: unit for role, unit in units.items() for column in sheet.roles.get(role, [])}
    role = next(iter(units))
    if not found and sheet.finds_columns:
        candidates = amount_candidates(sheet.table, quantity, sheet.free)
        if len(set(candidates)) < len(candidates):
            raise sheet.question(role, candidates[:1] * 2)
        # So that of two that agree, the one in m² is used.
        found = dict.fromkeys(sorted(candidates, key=lambda c: not re.search("m[2²]", c)), "")
        if found:
            sheet.roles[role] = list(found)
    area = np.full(len(sheet), np.nan)
    for column, unit in found.items():
        values = read_column(sheet, column, quantity, unit, most=most).values
        remedy = f"Keep one of them, or name one in survey.layout.columns.{role}."
        sheet.refuse(np.abs(values / area - 1) > 0.01, f"{' and '.join(found)} disagree", remedy)
        area = np.where(np.isnan(area), values, area)
    if quantity is GEAR_AREA:
        for column in sheet.roles.get("replicate", []):
            if (heading := parse_heading(column)).area_number and heading.area_m2:
                cause = f"the quadrat's area is not the one in the heading '{column}'"
                sheet.refuse(np.abs(area / heading.area_m2 - 1) > 0.01, cause, "Correct one.")
                area = np.where(np.isnan(area), heading.area_m2, area)
    return area


def _check_divisions(sheet: Sheet, quadrat: Ints, station: Ints) -> None:
    """Refuse quadrats that only an unused column tells apart, as they would be added together."""
    for column in sheet.free:
        heading = parse_heading(column)
        if not (
            heading.has(_DIVISIONS) and heading.is_only(_DIVISIONS | word_set("name id number no"))
        ):
            continue
        if heading.areas and not heading.area_number:
            continue
        cells = pd.Series(sheet.text(column))
        cells = cells.mask(cells == "")
        first = cells.groupby(quadrat).transform("first")
        sheet.refuse(
            cells.notna() & (cells != first),
            lambda row, column=column, cells=cells, first=first: (  # type: ignore[misc]
                f"{column} is '{cells[row]}' here, but '{first[row]}' above in the same quadrat"
            ),
            "If these are two quadrats, list it too in survey.layout.columns.replicate, station or "
            f"survey. {IGNORE}",
        )
        if heading.has(_PLACES) and not sheet.is_faulty.any():
            is_mixed = cells.notna() & (cells != cells.groupby(station).transform("first"))
            sheet.note(
                lambda rows, column=column: (  # type: ignore[misc]
                    f"{WARNING}One station has several of '{column}' ({sheet.lines(rows)}), which "
                    f"are pooled under {listing(map(repr, sheet.roles['station']))}."
                ),
                is_mixed,
            )
