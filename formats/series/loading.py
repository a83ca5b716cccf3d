"""Loading a series' settings as values that cover a period."""

from collections.abc import Callable
from datetime import datetime

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing, under_key
from spatfall.core.times import DAY_S, Period, format_time
from spatfall.core.variables import VARIABLES
from spatfall.formats.series.agencies import read_with_settings
from spatfall.formats.series.gaps import TimeSeries, cover_period, monthly_cycle
from spatfall.formats.series.samples import STATION_COLUMNS, at_station, one_per_time, unify_case
from spatfall.formats.settings import Series
from spatfall.formats.tables.quantities import (
    check_plausible,
    find_quantity,
    given_conversion,
    quantity_column,
    read_values,
    variable_column,
)
from spatfall.formats.tables.table import Table
from spatfall.formats.tables.times import read_times, time_columns

Convert = Callable[[Floats], Floats]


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
    tables = [at_station(read_with_settings(path, series), series.station) for path in series.files]
    _refuse_mixed_stations(tables)
    records, whole_days = zip(
        *(_read_table_series(each, series, variable) for each in tables), strict=True
    )
    seconds = np.concatenate([record.seconds for record in records])
    values = np.concatenate([record.values for record in records])
    if not len(values):
        cause = f"column '{_value_column(tables[0], series, variable)}' is empty"
        raise InputError(cause, " ".join([*records[0].notes, "Choose another."]), tables[0].path)
    order = np.argsort(seconds, kind="stable")
    table_of_sample = np.repeat(range(len(tables)), [len(record.seconds) for record in records])[
        order
    ]
    seconds, values = seconds[order], values[order]
    for at in np.flatnonzero((np.diff(seconds) == 0) & ~np.isclose(values[1:], values[:-1])):
        first, second = (tables[owner].path for owner in table_of_sample[at : at + 2])
        cause = f"{format_time(seconds[at])} also stands in {first.name} with another value"
        raise InputError(cause, "Give files of one station, datum and unit.", second)
    seconds, first_rows = np.unique(seconds, return_index=True)
    notes = tuple(note for record in records for note in record.notes)
    return TimeSeries(seconds, values[first_rows], notes), all(whole_days)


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


def daily_values(record: TimeSeries, days: list[datetime]) -> Floats:
    """Return the mean of each day, (day,), from the series at the middle of each hour."""
    midnights = np.array(days, dtype="datetime64[s]").astype(float)
    return record.at(midnights[:, None] + np.arange(1800, DAY_S, 3600)).mean(axis=1)


def _read_table_series(table: Table, series: Series, variable: str) -> tuple[TimeSeries, bool]:
    column = _value_column(table, series, variable)
    seconds, whole_days = read_times(table, series)
    values = read_values(table, column, variable, series.unit, series.scale, series.offset)
    check_plausible(values, variable, table)
    notes = tuple(f"{table.path.name}: {note}" for note in table.notes_on(column))
    return TimeSeries(*one_per_time(table, seconds, values, series.layer), notes), whole_days


def _refuse_mixed_stations(tables: list[Table]) -> None:
    firsts = [each.text(column)[0] for each in tables if (column := each.find(*STATION_COLUMNS))]
    names = set(unify_case(firsts))
    if len(names) > 1:
        cause = f"the files are of several stations ({listing(sorted(names))})"
        raise InputError(cause, "Give those of one.", tables[0].path)


def _value_column(table: Table, series: Series, variable: str) -> str:
    """Choose the column of values: the one set, the one named for `variable`, or the only one."""
    if series.column:
        return quantity_column(table, series.column)
    if named := variable_column(table, variable):
        return named
    taken = {*time_columns(table, series), *map(table.find, (*STATION_COLUMNS, "lon", "lat"))}
    others = [column for column in table.header if column and column not in taken]
    is_other_variable = any(variable_column(table, name) for name in VARIABLES)
    is_other_variable |= table.is_download and not find_quantity(table, "value")
    if len(others) == 1 and not is_other_variable:
        return others[0]
    raise InputError(
        f"no column is called '{variable}'", f"Set column to one of: {listing(others)}.", table.path
    )
