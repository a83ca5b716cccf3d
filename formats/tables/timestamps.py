"""Reading columns of dates and of clock times, before any time zone is applied."""

import re
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.core.numbers import MISSING, is_number
from spatfall.core.times import DAY_S, EPOCH, YEARS, day_and_month, parse_day, split_timestamp
from spatfall.formats.tables.cells import ROWS_AT_ONCE, Cells, as_text, group_alike
from spatfall.formats.tables.clock_digits import SERIAL_DAYS, take_out_clocks, take_out_days
from spatfall.formats.tables.doubts import Doubts
from spatfall.formats.tables.table import Table
from spatfall.formats.tables.time_headings import Order, TimeHeading, describe_heading

_SPREADSHEET_ZERO_S = (datetime(1899, 12, 30) - EPOCH).total_seconds()
_DUMMY_DAY = re.compile(r"|1899-12-3[01]|19(00|04|70)-01-01|12/3[01]/1899|3[01][/.]12[/.]1899")
_SHORT_YEAR_FIRST = re.compile(r"(\d\d)[-/.]?(\d\d?)[-/.]?(\d\d?)")
_WRITE_DATES = "Write dates as 2015-06-01 or 2015-06-01T06:00-05:00, or set time_column."


class Labels(NamedTuple):
    """A text for each row, held once for all the rows that share it."""

    texts: list[str]
    codes: Ints
    """Each row's index into `texts`, (row,)."""


class Stamps(NamedTuple):
    """The parts of each row's time, as the file writes them."""

    days: Floats
    """The midnight that starts its day, in seconds since 1970, (row,)."""
    clocks: Floats
    """The seconds since that midnight, (row,); NaN for a date without a clock time."""
    zones: Labels
    """The zone after its clock time, or ""."""


def read_stamps(table: Table, column: str, day_first: bool | None, doubts: Doubts) -> Stamps:
    """Read a column of dates, each with or without a clock time and a zone."""
    heading = describe_heading(column)
    if heading.counted and table.is_numeric(column):
        return _read_counts(table, column, *heading.counted)
    has_serials = allows_serial_dates(column)
    dates, later_days, clocks, zones = _split(table.cells(column), has_serials=has_serials)
    order = _choose_order(table, column, dates, day_first, doubts)
    days = np.array([_day(text, order, has_serials) for text in dates.texts], float)[dates.codes]
    days += later_days * float(DAY_S)
    for row in np.flatnonzero(np.isnan(days))[:1]:
        cause = f"'{table.rows[row][table.header.index(column)]:.60}' in column '{column}'"
        raise table.error(row, f"{cause} is not a date", _WRITE_DATES)
    return Stamps(days, clocks, zones)


def read_date_parts(table: Table, columns: list[str]) -> Stamps:
    """Read the dates that stand in three columns, of year, month and day."""
    parts = [table.distinct(column) for column in columns]
    keys = np.ravel_multi_index([codes for _, codes in parts], [len(texts) for texts, _ in parts])
    firsts, codes = group_alike(keys)
    texts = ["-".join(texts[own[row]] for texts, own in parts) for row in firsts]
    days = np.array([_day(text, "ymd") for text in texts], float)[codes]
    for row in np.flatnonzero(np.isnan(days))[:1]:
        cause = f"'{texts[codes[row]]:.60}' in column '{columns[0]}' and the next is not a date"
        raise table.error(row, cause, _WRITE_DATES)
    return Stamps(days, np.full(len(days), np.nan), _no_zones(len(days)))


def read_clocks(table: Table, columns: list[str]) -> tuple[Floats, Labels]:
    """Return each row's seconds since midnight, and the zone after them.

    `columns` is one of clock times or hours, then any of minutes, seconds, and AM or PM.
    """
    first, *others = columns
    if table.is_numeric(first):
        clocks, zones = _clocks_from_numbers(table, first), _no_zones(len(table.rows))
    else:
        dates, _, clocks, zones = _split(table.cells(first), are_clocks=True)
        is_undated = np.array([_DUMMY_DAY.fullmatch(text) for text in dates.texts], bool)
        clocks[~is_undated[dates.codes]] = np.nan
    _refuse_gaps(table, first, clocks)
    for column in others:
        if size := {"minute": 60, "second": 1}.get(_role(column)):
            count = table.numbers(column)
            clocks = np.where(
                (count >= 0) & (count < 60), clocks - clocks % (60 * size) + size * count, np.nan
            )
        else:
            half = table.where(column, lambda cell: cell.lower() == "pm") * DAY_S / 2
            is_given = table.where(column, lambda cell: cell.lower() in ("am", "pm"))
            clocks = np.where(is_given & (clocks < 13 * 3600), clocks % (DAY_S / 2) + half, np.nan)
        _refuse_gaps(table, column, clocks)
    return clocks, zones


@lru_cache(maxsize=4096)  # many stations share their dates
def is_date(cell: str, column: str) -> bool:
    """Tell whether a cell of this column is a date, in any order of its parts."""
    heading = describe_heading(column)
    if is_number(cell) and heading.counted:
        return True
    try:
        text, _, _ = split_timestamp(cell)
    except ValueError:
        return False
    orders: list[Order] = ["mdy", "dmy", heading.order or "mdy"]
    days = [_day(text, order, allows_serial_dates(column)) for order in orders]
    return not (np.isnan(days).all() or (_DUMMY_DAY.fullmatch(text) and text != cell))


@lru_cache(maxsize=4096)
def is_clock(cell: str) -> bool:
    """Tell whether a cell is a clock time alone, or on the day that a spreadsheet gives those."""
    try:
        text, seconds, _ = _split_clock(cell)
    except ValueError:
        return False
    return bool(_DUMMY_DAY.fullmatch(text)) and not text.startswith("1970") and seconds >= 0


def allows_serial_dates(column: str) -> bool:
    """Tell whether numbers such as 43983.25 under this heading are a spreadsheet's days."""
    return bool(re.search("date|time", column, re.I)) and not describe_heading(column).is_elapsed


def _split(
    cells: Cells, *, are_clocks: bool = False, has_serials: bool = False
) -> tuple[Labels, Ints, Floats, Labels]:
    """Split cells into a date's text, the days since it, the clock's seconds and a zone's text."""
    split = _split_clock if are_clocks else split_timestamp
    dates: dict[str, int] = {}
    zones: dict[str, int] = {}
    date_codes, later_days, zone_codes = np.zeros((3, len(cells)), np.int32)
    clocks = np.zeros(len(cells))
    for first in range(0, len(cells), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        rest, taken_out = take_out_clocks(cells[rows], has_serials)
        firsts, codes = group_alike(rest)
        if not are_clocks:
            rest, days = take_out_days(rest[firsts])
            firsts, spellings = group_alike(rest)
            later_days[rows], codes = days[codes], spellings[codes]
        found = []
        for cell in as_text(rest[firsts]):
            try:
                date, clock, zone = (has_serials and _split_serial(cell)) or split(cell)
            except ValueError:
                date, clock, zone = "?", np.nan, ""
            found.append(
                (dates.setdefault(date, len(dates)), clock, zones.setdefault(zone, len(zones)))
            )
        date_codes[rows], own, zone_codes[rows] = (each[codes] for each in np.array(found).T)
        clocks[rows] = np.where(np.isnan(taken_out), own, taken_out)
    return Labels(list(dates), date_codes), later_days, clocks, Labels(list(zones), zone_codes)


def _split_serial(cell: str) -> tuple[str, float, str] | None:
    """Split a spreadsheet's count of days at its decimal mark; None if the cell is not one."""
    if not (match := SERIAL_DAYS.fullmatch(cell)):
        return None
    part = float(f"0.{match[2] or 0}")
    return match[1], round(part * DAY_S) if part else np.nan, ""


def _split_clock(cell: str) -> tuple[str, float, str]:
    """Split a clock time as any timestamp, allowing also `14h30` and `2 PM`."""
    cell = re.sub(r"^(\d\d?) ?h ?(\d\d)?$", lambda match: f"{match[1]}:{match[2] or '00'}", cell)
    return split_timestamp(re.sub(r"^(\d\d?)(?= ?[AaPp]\.?[Mm])", r"\1:00", cell))


def _day(text: str, order: Order, has_serials: bool = False) -> float:
    """Return a date's midnight in seconds since 1970; NaN if the text is no date."""
    if has_serials and len(text) == 5 and text.isdecimal():
        return _SPREADSHEET_ZERO_S + int(text) * DAY_S if 10_000 < int(text) < 73_000 else np.nan
    if order == "ymd" and len(text) >= 6 and (short := _SHORT_YEAR_FIRST.fullmatch(text)):
        text = f"{short[2]}/{short[3]}/{short[1]}"
    try:
        return parse_day(text, order == "dmy")
    except (ValueError, OverflowError):
        return np.nan


def _choose_order(
    table: Table, column: str, dates: Labels, day_first: bool | None, doubts: Doubts
) -> Order:
    """Tell the order of day and month from the dates, the heading, the setting or the format."""
    stated = describe_heading(column).order
    given: Order | None = None if day_first is None else "dmy" if day_first else "mdy"
    pairs = {text: pair for text in dates.texts if (pair := day_and_month(text))}
    if stated == "ymd" and not any(re.search(r"\d{4}", text) for text in pairs):
        if given and pairs:
            raise table.error(None, f"'{column}' puts the year first", "Remove day_first.")
        return stated
    stated = None if stated == "ymd" else stated
    if proof := next((text for text, pair in pairs.items() if max(pair) > 12), None):
        proved: Order = "dmy" if pairs[proof][0] > 12 else "mdy"
        row = int(np.argmax(dates.codes == dates.texts.index(proof)))
        cause = f"'{proof}' has the {'day' if proved == 'dmy' else 'month'} first"
        if given not in (None, proved) and min(pairs[proof]) <= 12:
            raise table.error(row, f"{cause}, against day_first", "Remove day_first.")
        if stated not in (None, proved) and not given:
            remedy = f"Correct the heading, or set day_first: {str(proved == 'dmy').lower()}."
            error = table.error(row, f"{cause}, against its heading '{column}'", remedy)
            doubts.assume(error, "The dates are believed.")
        return proved
    unclear = next((text for text, (first, second) in pairs.items() if first != second), None)
    if unclear and given and stated not in (None, given):
        cause = f"'{column}' states another order of day and month than day_first"
        raise table.error(None, cause, "Remove day_first, or correct the heading.")
    if unclear and not (given or stated) and table.day_first is None:
        row = int(np.argmax(dates.codes == dates.texts.index(unclear)))
        cause = f"'{unclear}' could have the day or the month first, and no other date tells"
        doubts.ask(table.error(row, cause, "Set day_first: true or false."), "day_first")
    return given or stated or ("dmy" if table.day_first else "mdy")


def _read_counts(table: Table, column: str, unit_s: float, origin_s: float) -> Stamps:
    """Read times that are counted from an origin, as in `days since 2000-01-01`."""
    seconds = (origin_s + unit_s * table.numbers(column, complete=True)).round(3)
    years = 1970 + seconds / (365.25 * DAY_S)
    for row in np.flatnonzero((years < YEARS.start) | (years > YEARS.stop))[:1]:
        cause = f"this count in column '{column}' falls in the year {years[row]:.0f}"
        raise table.error(row, cause, "State its unit, as in 'time (ms since 1970-01-01T00:00Z)'.")
    return Stamps(seconds - seconds % DAY_S, seconds % DAY_S, _no_zones(len(seconds)))


def _clocks_from_numbers(table: Table, column: str) -> Floats:
    """Read clock times that are written as hours, as hhmm or hhmmss, or as parts of a day."""
    heading, values = describe_heading(column), table.numbers(column)
    spellings = [cell for cell in table.distinct(column)[0] if cell.lower() not in MISSING]
    is_whole = not np.nansum(values % 1)
    if is_whole and (
        digits := _packed_digits(heading, max(map(len, spellings)), float(np.nanmax(values)))
    ):
        packed = values * 10 ** (6 - digits)
        minutes, seconds = packed // 100 % 100, packed % 100
        clocks = packed // 10_000 * 3600 + minutes * 60 + seconds
        clocks[(minutes >= 60) | (seconds >= 60)] = np.nan
    elif "hour" in heading.roles and not heading.clock_pattern:
        clocks = (values * 3600).round()
    elif np.nanmax(values) <= 1 and (table.sheet or max(map(len, spellings)) > 5) and not is_whole:
        clocks = (values * DAY_S).round()
    else:
        cause = f"the numbers in column '{column}' could be hours, minutes or parts of a day"
        raise table.error(
            None, cause, "Write them as 06:15, head the column 'hour' or 'hhmm', or remove it."
        )
    return np.where((clocks >= 0) & (clocks <= DAY_S), clocks, np.nan)


def _packed_digits(heading: TimeHeading, longest: int, largest: float) -> int:
    """Return 4 for clock times written as hhmm, 6 for hhmmss, and 0 for any others."""
    if heading.clock_pattern.startswith("hhmm"):
        return len(heading.clock_pattern[:6])
    if {"minute", "second"} & {*heading.roles} or heading.clock_pattern == "hh.mm":
        return 0
    if largest > 2400:
        return 6 if longest == 6 else 0
    return 4 if largest >= 100 or (longest == 4 and "hour" not in heading.roles) else 0


def _role(column: str) -> str:
    return "minute" if column.lower() == "mm" else "".join(describe_heading(column).roles[:1])


def _refuse_gaps(table: Table, column: str, clocks: Floats) -> None:
    for row in np.flatnonzero(np.isnan(clocks))[:1]:
        cause = f"'{table.rows[row][table.header.index(column)]:.60}' in column '{column}'"
        remedy = "Write a time such as 06:15 on every row, or remove the row."
        raise table.error(row, f"{cause} is not a clock time", remedy)


def _no_zones(rows: int) -> Labels:
    return Labels([""], np.zeros(rows, np.int8))
