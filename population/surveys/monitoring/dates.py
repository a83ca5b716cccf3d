"""The day of each row of a survey: from a date, from its parts, or from a year and a usual day."""

import re

import numpy as np
import pandas as pd

from spatfall.core.errors import counted
from spatfall.core.numbers import MISSING
from spatfall.formats.tables.times import parts_of_dates
from spatfall.formats.tables.timestamps import read_date_parts
from spatfall.formats.text.words import word_set
from spatfall.population.surveys.cells import with_cells
from spatfall.population.surveys.headings import parse_heading
from spatfall.population.surveys.monitoring.context import Context, needs
from spatfall.population.surveys.quadrats import read_row_dates
from spatfall.population.surveys.survey_sheet import IGNORE, Sheet, Taken, row_error, rows_where

_YEAR = r"(?<![\d/.-])((?:18|19|20|21)\d\d)(?![\d/-])"
_DATE_IN_NAME = re.compile(r"(\d{4}-\d\d?-\d\d?)[-_](?!\d\d:\d\d$).+")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_BESIDES = word_set("survey sample sampling sampled collection")
_OCCASIONS = word_set("season survey round period trip cruise")
_NO_DATE = np.datetime64("NaT", "s")


def written_days(sheet: Sheet, context: Context) -> pd.Series:
    """Read the day that each row states, with NaT where it states none."""
    if columns := sheet.find_names("date"):
        cells = set(sheet.text(columns[0]))
        if any(cells) and all(re.fullmatch(_YEAR, cell) for cell in cells if cell):
            sheet.roles["year"] = sheet.roles.pop("date")
            return pd.Series(_NO_DATE, range(len(sheet)))
        changes = {cell: "" for cell in cells if cell and cell.lower() in MISSING}
        for match in filter(None, map(_DATE_IN_NAME.fullmatch, cells)):
            changes[match[0]] = match[1]
        sheet.replace_table(with_cells(sheet.table, columns[0], changes))
        days = read_row_dates(sheet, context.settings.day_first, needed=False)
    elif (columns := parts_of_dates(sheet.table)[:3]) and sheet.ignored.isdisjoint(columns):
        days = _from_parts(sheet, columns)
    else:
        columns, days = [], None
    for column in columns:
        sheet.report(column, Taken("date"))
    return pd.Series(_NO_DATE if days is None else days, range(len(sheet))).dt.normalize()


def completed_days(sheet: Sheet, days: pd.Series, context: Context) -> pd.Series:
    """Give the rows that state no day the middle of their month, or else the usual day."""
    if not (is_open := days.isna() & ~sheet.is_faulty).any():
        return days
    years, usual = _years(sheet), context.settings.date
    middles = _as_days(years + "-" + _months(sheet) + "-15").where(is_open)
    if count := middles.count():
        sheet.note(f"The 15th of the month is assumed for {counted(count, 'row')} with no day.")
        days, is_open = days.fillna(middles), is_open & middles.isna()
    if usual and is_open.any():
        is_whole = usual.count("-") == 2
        assumed = _as_days(years.fillna(usual[:4] if is_whole else "") + "-" + usual[-5:])
        if is_whole:
            sheet.refuse(
                is_open & (assumed != pd.Timestamp(usual)),
                lambda row: f"this row is of {years[row]}, but surveys.date is {usual}",
                f"Set it to a month and a day alone, as in {usual[-5:]}.",
            )
        _refuse_several_seasons(sheet, years.fillna(""), is_open)
        context.needed.add("date")
        count = int(is_open.sum())
        sheet.note(f"The day of {counted(count, 'row')} is taken from surveys.date, {usual}.")
        days = days.fillna(assumed)
    for row in rows_where(days.isna() & ~sheet.is_faulty)[:1]:
        has_year = pd.notna(years[row])
        cause = "this survey has a year but no date" if has_year else "this survey has no date"
        example = "the usual day, such as 11-01" if has_year else "its date, such as 2019-11-01"
        remedy = (
            "Fill in a column 'date', name one in surveys.layout.columns.date, or set surveys.date "
            f"to {example}."
        )
        raise needs(row_error(sheet.table, row, cause, remedy), "date")
    return days


def _refuse_several_seasons(sheet: Sheet, years: pd.Series, is_open: pd.Series) -> None:
    """Refuse to give one usual day to two surveys of a place in one year."""
    place = [years, *(pd.Series(sheet.text(column)) for column in sheet.roles["station"])]
    for column in sheet.table.header:
        if parse_heading(column).is_only(_OCCASIONS) and column not in sheet.ignored:
            cells = pd.Series(sheet.text(column))
            cells = cells.where(is_open & (cells != ""))
            first = cells.groupby(place).transform("first")
            for row in rows_where(cells.notna() & (cells != first))[:1]:
                cause = (
                    f"surveys.date would give one day to the {column} {first[row]} and {cells[row]}"
                )
                remedy = f"Add a column of dates or months, or choose one in surveys.rows. {IGNORE}"
                raise row_error(sheet.table, row, cause, remedy)


def _from_parts(sheet: Sheet, columns: list[str]) -> np.ndarray:
    days = np.full(len(sheet), _NO_DATE)
    cells = np.array([[cell.lower() not in MISSING for cell in sheet.text(c)] for c in columns])
    if (is_whole := np.asarray(cells.all(axis=0))).any():
        stamps = read_date_parts(sheet.table.select_rows(is_whole), columns)
        days[is_whole] = stamps.days.astype("datetime64[s]")
    return days


def _column_of(sheet: Sheet, words: str) -> str | None:
    for column in sheet.table.header:
        heading, own = parse_heading(column), word_set(words)
        if heading.has(own) and heading.is_only(own | _BESIDES) and column not in sheet.ignored:
            return column
    return None


def _years(sheet: Sheet) -> pd.Series:
    """Read each row's year from its column, or else from the name of its survey."""
    columns = [*sheet.roles.get("year", []), _column_of(sheet, "year yr")]
    for column in filter(None, [*columns, *sheet.roles.get("survey", [])]):
        years = pd.Series(sheet.text(column), dtype=object).str.extract(_YEAR, expand=False)
        if years.notna().any():
            sheet.report(column, Taken("year"))
            return years
    return pd.Series(None, range(len(sheet)), object)


def _months(sheet: Sheet) -> pd.Series:
    if not (column := _column_of(sheet, "month mon")):
        return pd.Series(None, range(len(sheet)), object)
    numbers = {key: str(at) for at, name in enumerate(_MONTHS, 1) for key in (name, str(at))}
    cells = pd.Series(sheet.text(column), dtype=object).str.lower()
    months = cells.map(lambda cell: numbers.get(cell.lstrip("0")[:3])).astype(object)
    sheet.refuse(
        months.isna() & ~cells.isin(MISSING),
        lambda row: f"{column} is '{cells[row]:.60}', which is no month",
        "Write its name, or its number from 1 to 12.",
    )
    sheet.report(column, Taken("month"))
    return months


def _as_days(texts: pd.Series) -> pd.Series:
    return pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce").astype("datetime64[s]")
