"""The reader of a connectivity matrix that was made elsewhere, or by another study."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import Faults, InputError, as_one_error, in_file, listing, suggestion
from spatfall.core.provenance import ColumnRead, report_column
from spatfall.formats.output.csv_files import unescape_formula
from spatfall.formats.output.netcdf import is_netcdf, read_dataset
from spatfall.formats.tables.table import Table, read_table
from spatfall.formats.tables.times import read_dates
from spatfall.population.projection.checks import checked_probability
from spatfall.population.reef.calendar import CALENDAR_YEAR, OysterYear

_SHARE = "share of the larvae released"
_MOST_NAMED = 10
_RELEASE_HEADINGS = ("release", "release_date", "release_time", "date_released", "date", "time")


class Matrices(NamedTuple):
    """The shares of the larvae released at each source that settle at each destination."""

    probability: xr.DataArray
    """The shares by (source, destination), or by (year, source, destination)."""
    releases: xr.DataArray | None = None
    """The shares by (release, source, destination), in order of time, if releases are dated."""


def read_connectivity(path: Path, reef_names: list[str]) -> xr.DataArray:
    """Read the share of the larvae released at each source that settle at each destination.

    The file is a `connectivity.nc` or `releases.nc`; or a table of source, destination and
    probability, in which a pair that is left out has none; or a column `source` beside a column for
    each destination. Either table may have a column `year`, and one of dates, `release`.
    """
    return read_matrices(path, reef_names).probability


def read_matrices(
    path: Path, reef_names: list[str], calendar: OysterYear = CALENDAR_YEAR
) -> Matrices:
    """Read what `read_connectivity` does, with the matrix of each release if the file has them."""
    with in_file(path):
        if not is_netcdf(path):
            return _from_table(read_table(path), reef_names, calendar)
        dataset = read_dataset(path)
        kind = dataset.attrs.get("spatfall_kind")
        if kind not in ("connectivity", "releases"):
            remedy = "Give particles/connectivity.nc or releases.nc."
            raise InputError("this is not a connectivity file", remedy)
        probability = checked_probability(dataset["probability"], reef_names)
        _report(path, "probability", _SHARE, probability.values)
        if kind == "connectivity":
            return Matrices(probability)
        return pooled_by_year(probability, dataset["released"].sel(source=reef_names), calendar)


def pooled_by_year(shares: xr.DataArray, released: xr.DataArray, calendar: OysterYear) -> Matrices:
    """Pool tracked releases into each of the oysters' years. `released` is (release, source)."""
    dates, larvae = shares["release"].to_index(), released.values[..., None]
    year_of_release = np.array(calendar.containing(dates.year, dates.month), int)
    settled, years = np.rint(shares.values * larvae), np.unique(year_of_release)
    matrices = [
        settled[year_of_release == year].sum(axis=0) / larvae[year_of_release == year].sum(axis=0)
        for year in years
    ]
    reefs = {axis: shares[axis].values for axis in ("source", "destination")}
    return Matrices(xr.DataArray(np.array(matrices), {"year": years, **reefs}), shares)


class _Pairs(NamedTuple):
    """A table's shares, one for each of its rows and destinations, each (pair,)."""

    row: Ints
    source: Ints
    destination: Ints
    share: Floats


def _from_table(table: Table, reef_names: list[str], calendar: OysterYear) -> Matrices:
    pairs, years = _pairs(table, reef_names), _years(table)
    dates = _release_dates(table, pairs, years, len(reef_names))
    if dates is None:
        return Matrices(_laid_out(table, pairs, reef_names, "year", years))
    releases = _laid_out(table, pairs, reef_names, "release", dates)
    if releases.sizes["release"] == 1:  # which serves every year, unless the table gives its own
        return Matrices(_laid_out(table, pairs, reef_names, "year", years), releases)
    if years is None:
        moments = pd.DatetimeIndex(dates)
        years = np.array(calendar.containing(moments.year, moments.month), int)
    by_date = pd.Series(years).groupby(dates)
    for row in np.flatnonzero(by_date.transform("first") != years).tolist():
        raise table.error(row, "this row puts a release in a second year", "Give each one year.")
    year_of_release = by_date.first().to_numpy()
    distinct = np.unique(year_of_release)
    means = [releases.values[year_of_release == year].mean(axis=0) for year in distinct]
    axes = {"year": distinct, "source": reef_names, "destination": reef_names}
    return Matrices(xr.DataArray(np.array(means), axes, name="share"), releases)


def _pairs(table: Table, reef_names: list[str]) -> _Pairs:
    source = _only_column(table, "source", "from") or table.column("source")
    destination = _only_column(table, "destination", "to")
    with Faults() as faults:
        named = {}
        for column in filter(None, (source, destination)):
            with faults.gathering():
                named[column] = _reefs(table, column, reef_names)
    rows, count = np.arange(len(table.lines)), len(reef_names)
    _report(table.path, source, "source reef")
    if destination:
        _report(table.path, destination, "destination reef")
        column = _only_column(table, "probability", "share") or table.column("probability")
        return _Pairs(rows, named[source], named[destination], _shares(table, column))
    headings = {unescape_formula(heading): heading for heading in table.header}
    columns = {name: headings.get(name) or table.find(name) for name in reef_names}
    if lacking := [name for name, column in columns.items() if not column]:
        cause = f"there is no column for reef {listing(lacking)}"
        remedy = "Give a column for each reef, or columns destination and probability."
        raise table.error(None, cause, remedy)
    shares = np.concatenate([_shares(table, str(column)) for column in columns.values()])
    destinations = np.repeat(np.arange(count), len(rows))
    return _Pairs(np.tile(rows, count), np.tile(named[source], count), destinations, shares)


def _years(table: Table) -> Ints | None:
    if not (column := table.find("year")):
        return None
    years = table.numbers(column, complete=True)
    for row in np.flatnonzero((years % 1 != 0) | (years < 1700) | (years > 2200)).tolist():
        raise table.error(row, f"{years[row]:g} is not a calendar year", "Write it as 2015.")
    _report(table.path, column, "year")
    return years.astype(int)


def _release_dates(
    table: Table, pairs: _Pairs, years: Ints | None, reefs: int
) -> np.ndarray | None:
    """Return each row's time of release, or None if no column sorts the rows into releases.

    Where no pair of reefs is repeated, a column that is not of whole releases is only a label.
    """
    found = [each for name in _RELEASE_HEADINGS if (each := table.find(name))]
    if not found:
        return None
    column, is_needed = found[0], _is_repeated(pairs, years, reefs)
    cells, codes = table.distinct(column)
    is_whole = len(np.unique(codes[pairs.row] * reefs + pairs.source)) == len(cells) * reefs
    if not (is_needed or is_whole):
        return None
    try:
        seconds, are_days = read_dates(table, column, None)
    except InputError:
        if is_needed:
            raise
        return None
    _report(table.path, column, "time of release")
    dates = np.rint(seconds).astype("datetime64[s]")
    return (dates.astype("datetime64[D]") if are_days else dates).astype("datetime64[ns]")


def _is_repeated(pairs: _Pairs, groups: Ints | None, reefs: int) -> bool:
    """Tell whether a pair of reefs comes twice in any group of rows."""
    group = 0 if groups is None else groups[pairs.row]
    return pd.Index((group * reefs + pairs.source) * reefs + pairs.destination).has_duplicates


def _laid_out(
    table: Table, pairs: _Pairs, reef_names: list[str], axis: str, labels: np.ndarray | None
) -> xr.DataArray:
    """Return a checked matrix for each distinct one of the rows' `labels`, or one for all rows."""
    reefs, by_row = len(reef_names), np.zeros(len(table.lines)) if labels is None else labels
    distinct, group = np.unique(by_row, return_inverse=True)
    place = (group[pairs.row] * reefs + pairs.source) * reefs + pairs.destination
    for row in pairs.row[pd.Index(place).duplicated()][:1].tolist():
        remedy = "Keep one." if axis == "release" else "Keep one, or add year or release dates."
        raise table.error(row, "this row repeats an earlier one's reefs", remedy)
    has_row = np.zeros((len(distinct), reefs), bool)
    has_row[group[pairs.row], pairs.source] = True
    for at in np.flatnonzero(~has_row.all(axis=1))[:1]:
        label = f"the release of {pd.Timestamp(distinct[at]):%Y-%m-%d}" if axis == "release" else ""
        when = "" if labels is None else f" in {label or distinct[at]}"
        cause = f"no row has reef {listing(np.array(reef_names)[~has_row[at]])} as its source{when}"
        raise table.error(None, cause, "Add one, with 0 if none of its larvae settle.")
    shares = np.zeros((len(distinct), reefs, reefs))
    shares.flat[place] = pairs.share
    axes = {axis: distinct, "source": reef_names, "destination": reef_names}
    matrix = xr.DataArray(shares, axes, name="share")
    matrix = matrix.squeeze(axis, drop=True) if labels is None else matrix
    return checked_probability(matrix, reef_names)


def _reefs(table: Table, column: str, reef_names: list[str]) -> Ints:
    """Return the index of each row's reef."""
    known = {
        " ".join(name.split()): at for at, name in enumerate(reef_names)
    }  # as cells are tidied
    cells, codes = table.distinct(column)
    named = [cell if cell in known else unescape_formula(cell) for cell in cells]
    if unknown := [at for at, name in enumerate(named) if name not in known]:
        raise as_one_error(
            table.error(
                int((codes == at).argmax()),
                f"no reef is called '{named[at]}'",
                suggestion(named[at], reef_names),
            )
            for at in unknown[:_MOST_NAMED]
        )
    return np.array([known[name] for name in named], int)[codes]


def _shares(table: Table, column: str) -> np.ndarray:
    shares = table.numbers(column, complete=True)
    for row in np.flatnonzero((shares < 0) | (shares > 1)).tolist():
        remedy = "Give shares of the larvae released, not counts or percentages."
        raise table.error(row, f"{shares[row]:g} in column '{column}' is not from 0 to 1", remedy)
    _report(table.path, column, _SHARE, shares)
    return shares


def _only_column(table: Table, *names: str) -> str | None:
    """Find the column with one of these names, and refuse a table that has two."""
    found = [column for name in names if (column := table.find(name))]
    if len(found) > 1:
        cause = f"both '{found[0]}' and '{found[1]}' could be the {names[0]}"
        raise table.error(None, cause, "Rename or remove the one that is not.")
    return found[0] if found else None


def _report(path: Path, column: str, quantity: str, values: np.ndarray | None = None) -> None:
    low, high = (np.nan, np.nan) if values is None else (float(values.min()), float(values.max()))
    report_column(ColumnRead(str(path), column, quantity, "", "file", low, high, ""))
