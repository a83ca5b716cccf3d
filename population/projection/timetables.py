"""The history and the larvae's releases, laid out for the years of a projection."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.population.reef.calendar import YEAR_DAYS, OysterYear


class PastActions(NamedTuple):
    """What the history says of each year of a projection and each reef, each as (year, reef)."""

    harvest_share: Floats
    landings_bushels: Floats
    planted_spat: Floats
    planted_shell_kg: Floats
    habitat_m2: Floats


def past_actions(history: xr.Dataset, areas_m2: xr.DataArray, years: range) -> PastActions:
    """Lay out a history. Habitat stays as it was last given, and all else is 0 where it is not."""

    def by_year(name: str) -> Floats:
        table: pd.DataFrame = (
            history[name].sel(reef=areas_m2["reef"].values).transpose("year", "reef").to_pandas()
        )
        if name == "habitat_m2":
            table = table.reindex(table.index.union(years)).ffill().fillna(areas_m2.to_series())
        return table.reindex(years).fillna(0).to_numpy(float)

    nothing = np.zeros((len(years), len(areas_m2)))
    unstated = dict.fromkeys(PastActions._fields, nothing) | {
        "habitat_m2": nothing + areas_m2.values
    }
    return PastActions(**unstated | {name: by_year(name) for name in unstated if name in history})


class Settling(NamedTuple):
    """The larvae that settled on one day of a projection."""

    year: int
    day: int
    spawned: Floats
    """The larvae from each reef, (source,)."""
    success: Floats
    """The share of those arriving at each reef that became spat, (destination,)."""


class Transport:
    """The share of each reef's larvae that reach each reef, by the year and the day of settling."""

    def __init__(self, matrices: Floats, mix: dict[tuple[int, int], Floats] | None = None) -> None:
        """Take matrices by year; or by release, with weights on them by (year, settling day)."""
        self._matrices, self._mix = matrices, mix

    def matrix(self, year: int, day: int) -> Floats:
        """Return the matrix, (source, destination), of the larvae that settle on a day."""
        return self._mixed(year, day, lambda matrix: matrix)

    def arriving(self, spawned: Floats, year: int, day: int) -> Floats:
        """Return the larvae that reach each reef, of those `spawned` on each."""
        return self._mixed(year, day, lambda matrix: spawned @ matrix)

    def leaving(self, success: Floats, year: int, day: int) -> Floats:
        """Return the share of each reef's larvae that become spat, given each reef's `success`."""
        return self._mixed(year, day, lambda matrix: matrix @ success)

    def by_origin(self, settlings: list[Settling]) -> Floats:
        """Return the spat of some settlings, (source, destination), with a product a matrix."""
        by_matrix = defaultdict(list)
        for year, day, spawned, success in settlings:
            for at, weight in self._parts(year, day):
                by_matrix[at].append((weight * spawned, success))
        spat = np.zeros(self._matrices.shape[1:])
        for at, pairs in by_matrix.items():
            sources, destinations = np.moveaxis(np.array(pairs), 1, 0)
            spat += self._matrices[at] * (sources.T @ destinations)
        return spat

    def _mixed(self, year: int, day: int, use: Callable[[Floats], Floats]) -> Floats:
        if self._mix is None:
            return use(self._matrices[year])
        first, *others = (weight * use(self._matrices[at]) for at, weight in self._parts(year, day))
        return sum(others, first)

    def _parts(self, year: int, day: int) -> list[tuple[int, float]]:
        """List the index and the weight of each matrix that serves a day."""
        if self._mix is None:
            return [(year if self._matrices.strides[0] else 0, 1.0)]
        weights = self._mix[year, day]
        return [(at, weights[at]) for at in np.flatnonzero(weights).tolist()]


def by_nearest_release(
    releases: xr.DataArray, years: list[int], settling_days: list[int], calendar: OysterYear
) -> Transport:
    """Send each day's spawn by the release that is nearest to it in time.

    A year without releases takes the mean of those nearest in season in the years that have some.
    """
    dates = releases["release"].to_index()
    year_of = np.array(calendar.containing(dates.year, dates.month))
    day_of = np.array(calendar.day(dates.day_of_year - (dates.is_leap_year & (dates.month > 2))))
    apart = np.abs(np.arange(1, YEAR_DAYS + 1)[:, None] - day_of)
    apart = np.minimum(apart, YEAR_DAYS - apart)
    daily: dict[int, Floats] = {
        year: np.eye(len(dates))[np.where(year_of == year, apart, YEAR_DAYS).argmin(axis=1)]
        for year in np.unique(year_of).tolist()
    }
    usual: Floats = np.mean(list(daily.values()), axis=0)
    mix = {
        (number, day): daily.get(year, usual)[before:day].mean(axis=0)
        for number, year in enumerate(years)
        for before, day in zip([0, *settling_days], settling_days, strict=False)
    }
    return Transport(releases.transpose("release", "source", "destination").values, mix)
