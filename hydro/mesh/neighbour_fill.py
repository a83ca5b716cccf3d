"""Fills the gaps in stations' records from their neighbours, each at the station's own level.

To hand a silent station's weight to the others would shift a reef's water by the difference
between them. So the station is instead estimated, by linear regression on a neighbour.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Bools, Floats
from spatfall.core.errors import InputError
from spatfall.core.times import DAY_S, Period, from_seconds
from spatfall.core.variables import VARIABLES
from spatfall.formats.series.gaps import TimeSeries, format_spans, monthly_cycle
from spatfall.formats.series.stations import Station

_NEIGHBOURS = 10
_LEAST_SHARED_DAYS = 12
_MEMORY_DAYS = 30  # assumed: the e-folding time of a station's departure from its estimate


class FilledRecord(NamedTuple):
    """A station's record without gaps, and how much of a period had to be estimated."""

    record: TimeSeries
    estimated_share: float


class NeighbourFill:
    """The stations' records on one daily axis, from which each can be filled over a period."""

    def __init__(self, stations: Sequence[Station], period: Period) -> None:
        self._stations = stations
        self._records = [station.record for station in stations if station.record]
        assert len(self._records) == len(stations)
        ends = np.r_[period.seconds, *(record.seconds[[0, -1]] for record in self._records)]
        self._noons = (np.arange(ends.min() // DAY_S, ends.max() // DAY_S + 1) + 0.5) * DAY_S
        first, last = period.seconds
        self._in_period = (self._noons > first - DAY_S / 2) & (self._noons < last + DAY_S / 2)
        self._places = np.array([station.place for station in stations])
        self._daily = np.array([self._on_days(index) for index in range(len(stations))])

    def filled(self, index: int) -> FilledRecord:
        """Fill a station's gaps from the neighbour that predicts it best, then from the next.

        Its own monthly means stand in where none has a sample.
        """
        station, record, values = self._stations[index], self._records[index], self._daily[index]
        is_gap = np.isnan(values)
        for estimate in [*self._regressions(index), self._climatology(record)]:
            values = _patched(values, estimate)
        if len(lacking := self._noons[np.isnan(values) & self._in_period]):
            runs = np.split(lacking, np.flatnonzero(np.diff(lacking) > DAY_S) + 1)
            spans = format_spans([(run[0] - DAY_S / 2, run[-1] + DAY_S / 2) for run in runs])
            raise InputError(
                f"{station.title} is missing from {spans}, and neither a neighbour nor its own "
                "monthly means can stand in",
                "Run on other dates, add data, or name the station under leave_out.",
                station.series.files[0],
            )
        is_added = is_gap & ~np.isnan(values)
        estimates = values[is_added].clip(*VARIABLES[station.variable].plausible)
        seconds, first = np.unique(np.r_[record.seconds, self._noons[is_added]], return_index=True)
        whole = record._replace(seconds=seconds, values=np.r_[record.values, estimates][first])
        return FilledRecord(whole, float(is_gap[self._in_period].mean()))

    def _on_days(self, index: int) -> Floats:
        """Return a station's value on each day; NaN beyond its ends and in its gaps."""
        record, max_gap_days = self._records[index], self._stations[index].series.max_gap_days
        steps = np.diff(record.seconds)
        spacing = float(np.median(steps)) if len(steps) else 0.0
        max_gap_s = max_gap_days * DAY_S if max_gap_days else 3 * spacing
        around = np.r_[np.inf, steps, np.inf][np.searchsorted(record.seconds, self._noons)]
        is_known = (around <= max_gap_s) | self._is_sampled(record)
        return np.where(is_known, record.at(self._noons), np.nan)

    def _is_sampled(self, record: TimeSeries) -> Bools:
        return np.isin(self._noons // DAY_S, record.seconds // DAY_S)

    def _regressions(self, index: int) -> list[Floats]:
        """Return the station's daily values as each near station predicts them, the best first."""
        own, is_sampled = self._daily[index], self._is_sampled(self._records[index])
        distances = np.linalg.norm(self._places - self._places[index], axis=1)
        others = [other for other in np.argsort(distances, kind="stable") if other != index]
        fits = []
        for neighbour in self._daily[others[:_NEIGHBOURS]]:
            shared = is_sampled & ~np.isnan(neighbour)
            if shared.sum() >= _LEAST_SHARED_DAYS and np.ptp(neighbour[shared]) > 0:
                slope, intercept = np.polyfit(neighbour[shared], own[shared], 1)
                estimate = intercept + slope * neighbour
                fits.append((np.std((own - estimate)[shared], ddof=2), estimate))
        # A neighbour that explains under half of the variance, as a fresh one may, is no guide.
        limit = np.sqrt(0.5) * np.std(own[is_sampled])
        return [estimate for error, estimate in sorted(fits, key=lambda f: f[0]) if error <= limit]

    def _climatology(self, record: TimeSeries) -> Floats:
        """Return the record's monthly means on each day; NaN unless it has every month."""
        months = pd.to_datetime(record.seconds, unit="s").month
        means = pd.Series(record.values).groupby(months).mean().to_numpy()
        if len(means) < 12:
            return np.full(len(self._noons), np.nan)
        axis = Period(*map(from_seconds, self._noons[[0, -1]]))
        return monthly_cycle(means, axis).at(self._noons)


def _patched(values: Floats, estimate: Floats) -> Floats:
    """Fill the NaNs of daily values from an estimate that is bent to meet them at either end.

    The departure from the estimate is the mean of an Ornstein-Uhlenbeck bridge: a straight line
    across a short gap, and fading to nothing within a long one.
    """
    departure = values - estimate
    known, wanted = np.flatnonzero(~np.isnan(departure)), np.flatnonzero(np.isnan(values))
    days, at_days = np.r_[-np.inf, known, np.inf], np.r_[0, departure[known], 0]
    after = np.searchsorted(days, wanted)
    left = np.exp((days[after - 1] - wanted) / _MEMORY_DAYS)
    right = np.exp((wanted - days[after]) / _MEMORY_DAYS)
    bend = at_days[after - 1] * left * (1 - right**2) + at_days[after] * right * (1 - left**2)
    patched = values.copy()
    patched[wanted] = estimate[wanted] + bend / (1 - (left * right) ** 2)
    return patched
