"""Loading a series' settings as values that cover a period."""

from collections import deque
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, under_key
from spatfall.core.times import DAY_S, Period, format_time
from spatfall.core.variables import VARIABLES
from spatfall.formats.series.agencies import read_with_settings
from spatfall.formats.series.columns.flags import refuse_idle_setting
from spatfall.formats.series.columns.joining import agreeing
from spatfall.formats.series.columns.reading import DatedTable, read_variable
from spatfall.formats.series.columns.request import Request
from spatfall.formats.series.gaps import TimeSeries, cover_period, monthly_cycle
from spatfall.formats.series.profiles import Record, one_per_time
from spatfall.formats.series.station_rows import at_station, refuse_mixed_stations
from spatfall.formats.settings import Series, TableSettings
from spatfall.formats.tables.heading import parse_heading
from spatfall.formats.tables.quantities import check_plausible, given_conversion
from spatfall.formats.tables.table import Table

Convert = Callable[[Floats], Floats]
_LAST_DATED: deque[tuple[DatedTable, list[object]]] = deque(maxlen=1)


def load_series(
    series: Series,
    variable: str,
    period: Period,
    convert: Convert = np.asarray,
) -> TimeSeries:
    """Load samples of `variable` that span `period`. `convert` acts before any interpolation."""
    if series.file is None:
        factor, shift = given_conversion(series.unit, variable) if series.unit else (1, 0)
        given = np.resize(series.monthly or series.value or 0, 12) * factor + shift
        given = given * series.scale + series.offset
        check_plausible(given, variable)
        return monthly_cycle(convert(given), period)

    record, whole_days = read_time_series(series, variable)
    record = record._replace(values=convert(record.values))
    reach_s = DAY_S / 2 if whole_days else 0.0
    return cover_period(record, period, series, VARIABLES[variable].long_name, reach_s)


def read_time_series(series: Series, variable: str) -> tuple[TimeSeries, bool]:
    """Read all that a series' files hold, and tell whether their times are whole days."""
    parts = [
        at_station(read_with_settings(path, series), series.station, [series.column])
        for path in series.files
    ]
    tables, notes = [table for table, _ in parts], [note for _, own in parts for note in own]
    refuse_mixed_stations(tables)
    refuse_idle_setting(tables, series.keep_flags)
    request = Request.for_series(series, variable)
    readings = agreeing([read_variable(_dated(each, series), request) for each in tables])
    records = []
    for reading in readings:
        reading.check()
        records.append(one_per_time(reading, np.zeros(len(reading.values), np.int8)))
        reading.report(records[-1].values)
        notes += [*reading.dated.times.notes, *reading.remarks.naming_the_file()]
    if not any(len(record.values) for record in records):
        cause = f"column '{readings[0].candidate.name}' is empty"
        remedy = " ".join([*readings[0].remarks.notes, "Choose another."])
        raise InputError(cause, remedy, tables[0].path)
    seconds, values = _joined(records, [each.dated.table.path for each in readings])
    whole_days = all(each.dated.times.whole_days for each in readings)
    return TimeSeries(seconds, values, tuple(dict.fromkeys(notes))), whole_days


class SeriesLoader:
    """Loads the series of one period, and gathers their notes."""

    def __init__(self, period: Period) -> None:
        self.period = period
        self.notes: list[str] = []

    def load(
        self, section: object, key: str, variable: str, convert: Convert = np.asarray
    ) -> TimeSeries:
        """Load the series that is the attribute `key` of `section`."""
        return self.load_given(getattr(section, key), key, variable, convert)

    def load_given(
        self, series: Series, key: str, variable: str, convert: Convert = np.asarray
    ) -> TimeSeries:
        """Load a series, and keep its notes. `key` says where it stands, for messages."""
        with under_key(key):
            record = load_series(series, variable, self.period, convert)
        self.notes += [note for note in record.notes if note not in self.notes]
        return record


def named_temperature(series: Series) -> str:
    """Return the variable of a series that may be either temperature: the air's if so named."""
    is_air = parse_heading(series.column or "").quantity == "air_temperature"
    return "air_temperature" if is_air else "temperature"


def daily_values(record: TimeSeries, days: list[datetime] | np.ndarray) -> Floats:
    """Return the mean of each day, (day,), from the series at the middle of each hour."""
    midnights = np.array(days, dtype="datetime64[s]").astype(float)
    return record.at(midnights[:, None] + np.arange(1800, DAY_S, 3600)).mean(axis=1)


def _dated(table: Table, series: Series) -> DatedTable:
    """Read a table's times; only once for a table with a column for each of hundreds of reefs."""
    settings = [getattr(series, key) for key in TableSettings.model_fields]
    for dated, its_settings in _LAST_DATED:
        if dated.table.rows is table.rows and (dated.table, its_settings) == (table, settings):
            return dated
    dated = DatedTable.read(table, series)
    if not dated.times.notes:  # what was assumed must be heard at each use
        _LAST_DATED.append((dated, settings))
    return dated


def _joined(records: list[Record], paths: list[Path]) -> tuple[Floats, Floats]:
    """Join the files' samples in time order. Where files overlap, they must agree."""
    if len(records) == 1:
        return records[0].seconds, records[0].values
    seconds = np.concatenate([record.seconds for record in records])
    order = np.argsort(seconds, kind="stable")
    seconds, values = seconds[order], np.concatenate([record.values for record in records])[order]
    owners = np.repeat(range(len(records)), [len(record.seconds) for record in records])[order]
    is_repeat = np.diff(seconds) == 0
    for at in np.flatnonzero(is_repeat & ~np.isclose(values[1:], values[:-1]))[:1]:
        first, second = (paths[owner] for owner in owners[at : at + 2])
        cause = f"{format_time(seconds[at])} also stands in {first.name} with another value"
        raise InputError(cause, "Give files of one station, datum and unit.", second)
    is_first = np.r_[True, ~is_repeat]
    return seconds[is_first], values[is_first]
