"""The projection's calendar: years of 365 days, which reuse the years of water in turn."""

from collections.abc import Iterable, Sequence
from itertools import cycle, islice

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError, listing, listing_years
from spatfall.population.reef.calendar import CALENDAR_YEAR, YEAR_DAYS, OysterYear

MONTH_END_DAYS = CALENDAR_YEAR.month_end_days
UNDATED = "undated"
"""The attribute of water that, with its matrix, fits any year: its dates mean nothing."""


def water_years(
    whole_years: Iterable[int],
    larval_years: Iterable[int],
    length: int,
    order: Sequence[int] | None = None,
    calendar: OysterYear = CALENDAR_YEAR,
) -> list[int]:
    """Return the year of water and larvae for each of a projection's `length` years.

    They follow `order`, or else the whole years in turn, and then repeat.
    """
    whole, larval = sorted(whole_years), set(larval_years)
    if not whole:
        raise InputError(
            f"oysters need a whole {calendar.words} of water, and the study has none",
            f"Let start and end take in {calendar.first_day} to the next {calendar.first_day}.",
        )
    if unknown := [year for year in order or () if year not in whole]:
        cause = f"there is no whole year of water in {listing(unknown)}"
        raise InputError(cause, f"Choose from {listing(whole)}.", key="year_order")
    whole = list(order or whole)
    if missing := [year for year in whole[:length] if year not in larval]:
        raise InputError(
            f"no larvae are released in {listing(missing)}",
            "Add releases in every whole year of the study, or shorten it; or set water.first_year "
            "and last_year to run on station series with the larvae that there are.",
        )
    return list(islice(cycle(whole), length))


def in_every_year(probability: xr.DataArray, years: Iterable[int]) -> xr.DataArray:
    """Return a connectivity matrix for each year: its own, or else the mean of all years'.

    A matrix that serves every year is held once.
    """
    years, by_year = list(years), probability.transpose("year", ...)
    own = {year: at for at, year in enumerate(by_year["year"].values.tolist())}
    if years == list(own):
        return by_year
    mean = by_year.mean("year")
    if len(own) == 1 or own.keys().isdisjoint(years):
        return mean.expand_dims(year=years)
    matrices = [by_year.values[own[year]] if year in own else mean.values for year in years]
    return mean.expand_dims(year=years).copy(deep=False, data=np.array(matrices))


def borrowed_larvae_note(years: Iterable[int], larval_years: Sequence[int]) -> list[str]:
    """Return a note if any of `years` has no matrix of its own, or else no note."""
    if not (lacking := set(years) - set(larval_years)):
        return []
    if len(larval_years) == 1:
        return [f"The larval transport of {larval_years[0]} stands for every year."]
    return [
        f"The mean larval transport of {listing_years(larval_years)} stands for that of "
        f"{listing_years(lacking)}."
    ]


def whole_years_of(water: xr.Dataset, calendar: OysterYear = CALENDAR_YEAR) -> list[int]:
    """Return the years of which `water` has all 365 days, 29 February aside."""
    years, days = np.unique(_days_and_years(water, calendar)[1], return_counts=True)
    return years[days == YEAR_DAYS].tolist()


def days_in_turn(
    water: xr.Dataset, years: list[int], calendar: OysterYear = CALENDAR_YEAR
) -> dict[str, Floats]:
    """Return each variable of `water` as (day, reef), through `years` in the order given.

    One that is held once for all reefs stays so, as a view that cannot be written to.
    """
    kept, year_of_day = _days_and_years(water, calendar)
    days = np.concatenate([kept[year_of_day == year] for year in years])
    daily = {}
    for name, variable in water.data_vars.items():
        values = variable.transpose("time", "reef").values
        is_shared = values.strides[1] == 0
        chosen = (values[:, :1] if is_shared else values)[days]
        daily[str(name)] = at_every_reef(chosen, values.shape[1])
    return daily


def mean_year(
    water: xr.Dataset, years: list[int], calendar: OysterYear = CALENDAR_YEAR
) -> dict[str, Floats]:
    """Return each variable's mean over `years`, as (day of the year, reef)."""
    kept, year_of_day = _days_and_years(water, calendar)
    means = {}
    for name, variable in water.data_vars.items():
        values = variable.transpose("time", "reef").values
        distinct = without_repeats(values, axis=1)
        total = np.zeros((YEAR_DAYS, distinct.shape[1]))
        for year in years:
            total += distinct[kept[year_of_day == year]]
        means[str(name)] = at_every_reef(total / len(years), values.shape[1])
    return means


def at_every_reef(values: Floats, reefs: int) -> Floats:
    """Return values as (day, reef). A single column serves all reefs, and is not copied."""
    return values if values.shape[1] == reefs else np.broadcast_to(values, (len(values), reefs))


def without_repeats(values: Floats, axis: int | None = None) -> Floats:
    """Return a view of an array in which `axis`, or else any, is cut to length 1 if broadcast."""
    is_cut = [not stride and axis in (None, at) for at, stride in enumerate(values.strides)]
    return values[tuple(slice(1 if each else None) for each in is_cut)]


def reuse_note(years: list[int], water: xr.Dataset) -> list[str]:
    """Return a note for the reader if a year of water is used twice, or else no note."""
    if water.attrs.get(UNDATED) and len(years) > 1:
        return [
            f"Every year of the {len(years)}-year projection has the same water and larval "
            "transport, so it knows no other weather."
        ]
    distinct = sorted(set(years))
    if len(distinct) == len(years):
        return []
    return [
        f"The {len(years)}-year projection reuses the water and larval transport of "
        f"{listing_years(distinct)}{' in turn' if len(distinct) > 1 else ''}, "
        "so it knows no other weather."
    ]


def _days_and_years(water: xr.Dataset, calendar: OysterYear) -> tuple[Ints, Ints]:
    """Return the indices of the water's days, 29 February aside, and the oysters' year of each."""
    dates = water.indexes["time"]
    kept = np.flatnonzero((dates.month != 2) | (dates.day != 29))
    return kept, np.asarray(calendar.containing(dates.year, dates.month), int)[kept]
