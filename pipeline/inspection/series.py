"""The summary of time series: tables of dated values, and agencies' downloads."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import AmbiguousInputError, InputError, counted, listing
from spatfall.core.numbers import MISSING, is_number
from spatfall.core.times import DAY_S, format_time, from_seconds
from spatfall.core.units import UNIT_NOT_STATED, split_unit
from spatfall.core.variables import VARIABLES
from spatfall.formats.series.agencies import agency_of, read_dated_table
from spatfall.formats.series.samples import STATION_COLUMNS, unify_case
from spatfall.formats.settings import TableSettings
from spatfall.formats.tables.quantities import (
    check_plausible,
    find_quantity,
    lengths_m,
    read_values,
    variable_column,
)
from spatfall.formats.tables.table import Table
from spatfall.formats.tables.times import (
    named_time_column,
    parts_of_dates,
    read_times,
    time_columns,
)
from spatfall.pipeline.inspection.summary import Summary, question_note, refusal_note, statistics

_SAMPLE_KEY = ["station", "seconds", "depth"]
"""What tells one row from another. Here `depth` is the sample's, not the bed's."""
_MEASURED = [name for name in VARIABLES if name not in _SAMPLE_KEY]
_LOCATION_COLUMNS = (*STATION_COLUMNS, "depth", "lon", "lat", "longitude", "latitude", "x", "y")
_UNITS_S = {"day": DAY_S, "hour": 3600, "minute": 60, "second": 1}


def time_settings(table: Table) -> TableSettings | None:
    """Find the settings under which a table's times can be read, or None if it has none."""
    if named_time_column(table) or parts_of_dates(table):
        return TableSettings()
    others = [column for column in table.header if re.search("date|time", column, re.IGNORECASE)]
    for column, day_first in product([None, *others], [True, False]):
        try:
            read_times(
                table.select_rows([0]), TableSettings(time_column=column, day_first=day_first)
            )
        except InputError as error:
            if not isinstance(error, AmbiguousInputError):
                continue
        return TableSettings(time_column=column)
    return None


def summarise_series(paths: list[Path]) -> Summary:
    """Summarise the files of one series: its period, spacing, stations and variables."""
    summary = Summary(
        "series", listing(dict.fromkeys(agency_of(path) or "table" for path in paths))
    )
    frames, others, is_dated = [], [], True
    for path in paths:
        table = read_dated_table(path)
        settings = time_settings(table) or TableSettings()
        seconds, is_certain = _read_seconds(table, settings, summary)
        frames.append(_read_samples(table, seconds, summary))
        others += _other_numbers(table, settings)
        is_dated &= is_certain
        summary.notes += table.notes_on(*table.header)
    samples = pd.concat(frames, ignore_index=True)

    summary.times = samples["seconds"].nunique()
    if is_dated:
        first, last = map(from_seconds, samples["seconds"].agg(["min", "max"]))
        summary.start, summary.end = first.isoformat(), last.isoformat()
        _add_spacing(summary, samples)
    _add_stations(summary, samples)
    for name in (name for name in _MEASURED if name in samples):
        _add_variable(summary, samples, name)
    if others:
        summary.contents["other columns"] = listing(dict.fromkeys(others))
        summary.notes.append("To use another column, set column; and unit, if it is not ours.")
    elif not summary.variables:
        raise InputError("no column holds numbers", "Give a column of values.", paths[0])
    summary.notes = list(dict.fromkeys(summary.notes))
    return summary


def _read_seconds(table: Table, settings: TableSettings, summary: Summary) -> tuple[Floats, bool]:
    """Read a table's times, and tell whether they are certain.

    Dates such as 03/04/2015 can be counted, but not placed.
    """
    if settings.time_column:
        summary.notes.append(f"Set time_column: {settings.time_column}.")
    while True:
        try:
            return read_times(table, settings)[0], settings.day_first is None
        except AmbiguousInputError as question:
            if question.setting == "time_zone":
                settings = settings.model_copy(update={"time_zone": "UTC"})
                summary.notes.append(question_note(question, "UTC"))
            else:
                settings = settings.model_copy(update={"day_first": False})
                summary.notes.append(refusal_note(question))


def _read_samples(table: Table, seconds: Floats, summary: Summary) -> pd.DataFrame:
    station, depth = table.find(*STATION_COLUMNS), find_quantity(table, "depth")
    samples = pd.DataFrame({"seconds": seconds})
    samples["station"] = unify_case(table.text(station)) if station else ""
    samples["depth"] = np.nan_to_num(lengths_m(table, depth)) if depth else 0.0
    for name in _MEASURED:
        if column := variable_column(table, name):
            samples[name] = table.numbers(column) * np.nan  # a damaged cell ends it all
            try:
                samples[name] = values = _read_variable(table, column, name, summary)
                check_plausible(values, name, table)
            except InputError as error:
                summary.notes.append(refusal_note(error))
    return samples


def _read_variable(table: Table, column: str, name: str, summary: Summary) -> Floats:
    try:
        return read_values(table, column, name)
    except AmbiguousInputError as question:
        summary.notes.append(question_note(question, VARIABLES[name].symbol))
        return read_values(table, column, name, VARIABLES[name].symbol)


def _other_numbers(table: Table, settings: TableSettings) -> list[str]:
    """List the columns of numbers whose names are those of no known variable."""
    known = {
        *time_columns(table, settings),
        *(variable_column(table, name) for name in _MEASURED),
        *(find_quantity(table, name) for name in _LOCATION_COLUMNS),
    }
    others = (
        each for each in table.header if each and each not in known and _is_numeric(table, each)
    )
    return [split_unit(each)[0] if UNIT_NOT_STATED in each else each for each in others]


def _is_numeric(table: Table, column: str) -> bool:
    """Tell whether most of a column is numbers. A study names a stray word, if it uses it."""
    cells = [cell for cell in set(table.text(column)) if cell.lower() not in MISSING]
    return 2 * sum(map(is_number, cells)) > len(cells)


def _add_spacing(summary: Summary, samples: pd.DataFrame) -> None:
    if not len(steps := _time_steps(samples)):
        return
    summary.contents["spacing"] = f"usually {_duration(steps.median())}"
    by_variable = {
        name: _time_steps(samples.dropna(subset=name)) for name in _MEASURED if name in samples
    }
    gaps = [
        (own.max(), samples["seconds"][own.idxmax()], name)
        for name, own in (by_variable or {"the rows": steps}).items()
        if own.max() > 3 * own.median()
    ]
    if gaps:
        length, end, name = max(gaps)
        summary.notes.append(
            "A run across a gap needs max_gap_days or fill. "
            f"The longest, in {name}, lasts {_duration(length)} and ends on {format_time(end)}."
        )


def _time_steps(samples: pd.DataFrame) -> pd.Series:
    """Compute the seconds from each of a station's times back to the one before."""
    times = samples[["station", "seconds"]].drop_duplicates().sort_values("seconds")
    return times.groupby("station")["seconds"].diff().dropna()


def _add_stations(summary: Summary, samples: pd.DataFrame) -> None:
    if names := [name for name in samples["station"].unique() if name]:
        summary.contents["stations"] = f"{len(names):,}: {listing(names, 8)}"
    if len(names) > 1:
        summary.notes.append("Set station to use one of them as a series.")
    if (samples.groupby(["station", "seconds"])["depth"].nunique() > 1).any():
        summary.notes.append("It holds profiles. Set layer to surface, mean or bottom.")


def _add_variable(summary: Summary, samples: pd.DataFrame, name: str) -> None:
    """Add a variable's statistics. A sample that is in two overlapping files counts once."""
    known = samples[[*_SAMPLE_KEY, name]].dropna().drop_duplicates()
    if len(known):
        summary.variables[name] = statistics(name, known[name].to_numpy())
    if len(clashes := known[known.duplicated(_SAMPLE_KEY)]):
        when = format_time(clashes["seconds"].iloc[0])
        summary.notes.append(
            f"There are two values of {name} on {when}. Keep one, or average them."
        )
    if name == "water_level" and len(known):
        summary.notes.append(
            "Set datum_m to the height of the levels' zero (their datum) on the mesh."
        )


def _duration(seconds: float) -> str:
    unit = next((unit for unit, size in _UNITS_S.items() if seconds >= size), "second")
    return counted(round(seconds / _UNITS_S[unit]), unit)
