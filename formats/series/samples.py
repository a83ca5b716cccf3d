"""Measurements at stations: one value for each station, time and variable."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing, suggestion
from spatfall.core.times import format_time
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.shapes import table_points
from spatfall.formats.series.agencies import read_with_settings
from spatfall.formats.settings import Samples
from spatfall.formats.tables.quantities import (
    check_plausible,
    find_quantity,
    lengths_m,
    quantity_column,
    read_values,
    variable_column,
)
from spatfall.formats.tables.table import Table
from spatfall.formats.tables.times import read_times

STATION_COLUMNS = ("station", "site", "station_id", "site_id", "station_code", "station_name")


@dataclass(frozen=True, eq=False)
class Measurements:
    """What a table of samples holds of some variables."""

    samples: pd.DataFrame
    """The columns station, variable, seconds (since 1970, UTC) and value (in our unit)."""
    notes: list[str]
    """Notes for the user on those variables' columns, such as the values that were flagged."""
    table: Table
    """The whole file, with every station."""

    def places(self, projection: Projection) -> dict[str, Floats]:
        """Return the x and y in the plane (m) of every station in the file."""
        return station_places(self.table, None, projection)


def read_measurements(settings: Samples, variables: list[str]) -> Measurements:
    """Read those of `variables` that a table of samples has. It must have at least one."""
    whole = read_with_settings(settings.file, settings)
    table, stations = _with_stations(whole, settings.station)
    columns = _variable_columns(table, settings, variables)
    if not columns:
        remedy = f"Name one under columns, from: {listing(table.header)}."
        raise InputError(f"no column is called {' or '.join(variables)}", remedy, table.path)

    seconds, _ = read_times(table, settings)
    parts = []
    for variable, column in columns.items():
        values = _read_variable(table, column, variable, settings)
        for station in dict.fromkeys(stations.tolist()):
            own = np.where(stations == station, values, np.nan)
            times, means = one_per_time(table, seconds, own, settings.layer)
            part = {"station": station, "variable": variable, "seconds": times, "value": means}
            parts.append(pd.DataFrame(part))
    notes = [f"{table.path.name}: {note}" for note in table.notes_on(*columns.values())]
    return Measurements(pd.concat(parts, ignore_index=True), notes, whole)


def station_places(table: Table, crs: str | None, projection: Projection) -> dict[str, Floats]:
    """Return each station's x and y in the plane (m): the median, if its rows differ."""
    names = _station_names(table)
    places = pd.DataFrame(np.column_stack(table_points(table, crs, projection)))
    return {
        str(name): row.values for name, row in places.groupby(np.array(names)).median().iterrows()
    }


def at_station(table: Table, station: str | None) -> Table:
    """Return the rows of one station, which need not be named if the file has no other."""
    column = table.column(*STATION_COLUMNS, "name") if station else table.find(*STATION_COLUMNS)
    names = unify_case(table.text(column)) if column else []
    if station is None and len(set(names)) > 1:
        cause = f"the file holds several stations ({listing(dict.fromkeys(names))})"
        raise InputError(cause, "Set station to one of them.", table.path)
    if station is None:
        return table
    # A spreadsheet drops the zeros that lead a gauge's number.
    same = {name for name in set(names) if _station_key(name) == _station_key(station)}
    if station not in same and len(same) != 1:
        raise InputError(f"there is no station '{station}'", suggestion(station, names), table.path)
    chosen = station if station in same else same.pop()
    return table.select_rows([at for at, name in enumerate(names) if name == chosen])


def one_per_time(
    table: Table, seconds: Floats, values: Floats, layer: str | None
) -> tuple[Floats, Floats]:
    """Return the times in order with a value each: no blanks, and each profile's `layer`."""
    rows = np.flatnonzero(~np.isnan(values))
    if layer is None:
        rows = rows[np.argsort(seconds[rows], kind="stable")]
        _refuse_conflicts(table, rows, seconds, values)
        times, first = np.unique(seconds[rows], return_index=True)
        return times, values[rows[first]]
    depths = lengths_m(
        table.select_rows(rows.tolist()), quantity_column(table, "depth"), complete=True
    )
    means = pd.Series(values[rows]).groupby([seconds[rows], depths]).mean()
    times, starts = np.unique(means.index.get_level_values(0), return_index=True)
    profiles = np.split(np.c_[means.index.get_level_values(1), means.values], starts)[1:]
    return times, np.array([_reduce_profile(profile, layer) for profile in profiles])


def unify_case(stations: list[str]) -> list[str]:
    """Give names that differ only in letter case the spelling of the first of them."""
    first = {name.casefold(): name for name in reversed(dict.fromkeys(stations))}
    return [first[name.casefold()] for name in stations]


def _with_stations(table: Table, station: str | None) -> tuple[Table, np.ndarray]:
    """Return the rows of `station`, or all if it is None, and the station of each row."""
    if table.find(*STATION_COLUMNS, "name"):
        table = at_station(table, station) if station else table
        return table, np.array(_station_names(table))
    if station:
        return table, np.full(len(table.rows), station)
    raise InputError("there is no column 'station'", "Add one, or set station.", table.path)


def _read_variable(table: Table, column: str, variable: str, settings: Samples) -> Floats:
    """Read and check a column in our unit, with water levels above the mesh's datum."""
    units = {str(name): unit for name, unit in settings.units.items()}
    try:
        values = read_values(table, column, variable, units.get(variable))
        check_plausible(values, variable, table)
    except InputError as error:  # here the setting is `units`, and not a series' `unit`
        error.key = error.key and f"units.{variable}"
        error.remedy = re.sub(r"(?<=[Ss]et )unit\b", f"units.{variable}", error.remedy)
        raise
    if variable != "water_level":
        return values
    if settings.datum_m is None:
        remedy = "Set datum_m to the height of their zero above the mesh's datum."
        raise InputError("the water levels' datum is not stated", remedy, table.path)
    return values + settings.datum_m


def _variable_columns(table: Table, settings: Samples, variables: list[str]) -> dict[str, str]:
    named = {str(name): quantity_column(table, column) for name, column in settings.columns.items()}
    found = {name: named.get(name) or variable_column(table, name) for name in variables}
    return {name: column for name, column in found.items() if column}


def _station_key(station: str) -> str:
    return station.casefold().removeprefix("usgs-").lstrip("0")


def _station_names(table: Table) -> list[str]:
    names = table.text(table.column(*STATION_COLUMNS, "name"))
    if "" in names:
        raise table.error(names.index(""), "the station is blank", "Name it on every row.")
    return unify_case(names)


def _reduce_profile(profile: Floats, layer: str) -> float:
    """Return the surface, depth-mean or bottom value of (depth, value) rows sorted by depth."""
    depths, values = profile.T
    if (depths <= 0).all():  # they are heights, so the deepest came first
        depths, values = -depths[::-1], values[::-1]
    if layer == "mean" and depths[-1] > 0:  # the top sample stands for the water above it
        return float(np.trapezoid(np.r_[values[0], values], np.r_[0, depths]) / depths[-1])
    return float(values[-1 if layer == "bottom" else 0])


def _refuse_conflicts(table: Table, rows: np.ndarray, seconds: Floats, values: Floats) -> None:
    """Refuse two different values at one time."""
    conflicts = np.flatnonzero((np.diff(seconds[rows]) == 0) & (np.diff(values[rows]) != 0))
    if len(conflicts):
        first, second = rows[conflicts[0]], rows[conflicts[0] + 1]
        has_depths = find_quantity(table, "depth")
        raise table.error(
            second,
            f"{format_time(seconds[second])} also stands on line {table.lines[first]} "
            "with another value",
            "Set layer to surface, mean or bottom." if has_depths else "Keep one, or average them.",
        )
