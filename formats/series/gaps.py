"""Time series and their gaps: finding gaps, and filling them as a study allows.

A gap within a run's period is refused unless the study says how to fill it.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing
from spatfall.core.times import DAY_S, Period, format_time, from_seconds, to_seconds
from spatfall.formats.settings import Series

Span = tuple[float, float]
"""The start and end of a stretch of time, in seconds since 1970."""

_NEIGHBOURS = 5
_GAP_RATIO = 2.5  # so one missing record is bridged, and two are not


class TimeSeries(NamedTuple):
    """A time series: samples in time order, between which it is interpolated linearly."""

    seconds: Floats
    """The samples' times, in seconds since 1970 (UTC)."""
    values: Floats
    notes: tuple[str, ...] = ()
    """Notes for the report on what was left out or filled in."""

    def at(self, seconds: Floats) -> Floats:
        """Interpolate to these times. Beyond either end, the nearest sample holds."""
        return np.interp(seconds, self.seconds, self.values)


def monthly_cycle(monthly: Floats, period: Period) -> TimeSeries:
    """Make a series of twelve values at the middles of their months, repeated around `period`."""
    years = range(period.start.year - 1, period.end.year + 2)
    firsts = [to_seconds(datetime(year, month, 1)) for year in years for month in range(1, 13)]
    middles = (np.array(firsts[:-1]) + firsts[1:]) / 2
    return TimeSeries(middles, np.tile(monthly, len(years))[:-1])


def cover_period(
    record: TimeSeries, period: Period, series: Series, name: str, reach_s: float
) -> TimeSeries:
    """Return `record` with its gaps in `period` filled as `series` allows, or refuse it.

    The first and last samples hold for `reach_s` seconds beyond the ends. `name` names the quantity
    in messages.
    """
    spacing = float(np.median(np.diff(record.seconds))) if len(record.seconds) > 1 else 0.0
    max_gap_s = series.max_gap_days * DAY_S if series.max_gap_days else 3 * spacing
    source = f"{name[0].upper()}{name[1:]} from {listing((p.name for p in series.files), 2)}"
    notes = [*record.notes]

    gaps = _find_gaps(record, period, max_gap_s, reach_s)
    bridged = [gap for gap in _find_gaps(record, period, 3 * spacing, reach_s) if gap not in gaps]
    if bridged:
        notes.append(f"{source}: straight lines bridge {format_spans(bridged)}.")
    if gaps and series.fill is None:
        raise InputError(
            f"{name} is missing from {format_spans(gaps)}; the file runs from "
            f"{format_time(record.seconds[0] - reach_s)} to "
            f"{format_time(record.seconds[-1] + reach_s)}",
            "Run on other dates, add data, or set fill: climatology or fill: repeat. "
            f"Gaps inside the file are bridged up to max_gap_days (now {max_gap_s / DAY_S:.3g}).",
            series.files[0],
        )
    if gaps and series.fill == "climatology":
        record = _fill_from_climatology(record, gaps, period, series)
        notes.append(f"{source}: its monthly means stand in for {format_spans(gaps)}.")
    elif gaps:
        record = _fill_from_other_years(record, period, max_gap_s, reach_s, series)
        notes.append(f"{source}: the same dates of other years stand in for {format_spans(gaps)}.")
    return record._replace(notes=tuple(notes))


def covered_spans(record_times: Floats) -> list[Span]:
    """Split sorted times at their gaps, and return the spans that they cover.

    A gap is far longer than the median spacing both before and after it, so the spacing may change.
    """
    if len(record_times) < 2:
        return []
    intervals, blank = np.diff(record_times), np.full(_NEIGHBOURS, np.nan)
    windows = np.sort(sliding_window_view(np.r_[blank, intervals, blank], _NEIGHBOURS))
    medians = windows[np.arange(len(windows)), np.isfinite(windows).sum(axis=1) // 2]
    usual = np.fmax(medians[: len(intervals)], medians[-len(intervals) :])
    # The first and last have neighbours on one side only, so the nearest vouches for them too.
    usual[[0, -1]] = np.fmax(usual[[0, -1]], intervals[[1, -2]]) if len(intervals) > 2 else np.inf
    is_gap = intervals > _GAP_RATIO * usual
    runs = np.split(record_times, np.flatnonzero(is_gap) + 1)
    return [(float(run[0]), float(run[-1])) for run in runs]


def format_spans(spans: Sequence[Span]) -> str:
    """Format spans of time for a message, listing at most four."""
    return (
        listing((f"{format_time(start)} to {format_time(end)}" for start, end in spans), 4)
        or "no time"
    )


def _find_gaps(record: TimeSeries, period: Period, max_gap_s: float, reach_s: float) -> list[Span]:
    """List the parts of `period` beyond the series' ends, or in gaps over `max_gap_s` long."""
    start, end = period.seconds
    seconds = record.seconds
    long = np.flatnonzero(np.diff(seconds) > max_gap_s)
    spans = [
        (-np.inf, seconds[0] - reach_s),
        *zip(seconds[long], seconds[long + 1], strict=True),
        (seconds[-1] + reach_s, np.inf),
    ]
    return [
        (max(first, start), min(last, end)) for first, last in spans if first < end and last > start
    ]


def _fill_from_climatology(
    record: TimeSeries, gaps: list[Span], period: Period, series: Series
) -> TimeSeries:
    """Fill gaps with daily samples of the series' own monthly means."""
    months = pd.to_datetime(record.seconds, unit="s").month
    means = pd.Series(record.values).groupby(months).mean()
    if len(means) < 12:
        cause = f"a climatology needs samples in every month, and the file has {len(means)}"
        raise InputError(cause, "Add data, or give twelve monthly values.", series.files[0])
    cycle = monthly_cycle(means.to_numpy(), period)
    seconds = np.concatenate([np.append(np.arange(a, b, DAY_S), b) for a, b in gaps])
    return _add_samples(record, seconds, cycle.at(seconds))


def _fill_from_other_years(
    record: TimeSeries, period: Period, max_gap_s: float, reach_s: float, series: Series
) -> TimeSeries:
    """Fill gaps with the same dates of other years, the nearest year first."""
    dates = pd.to_datetime(record.seconds, unit="s")
    first, last = (from_seconds(record.seconds[end]).year for end in (0, -1))
    shifts = range(period.start.year - last - 1, period.end.year - first + 2)
    # A leap day has no partner in a common year, so a repeat may always bridge one day more.
    max_gap_s += DAY_S
    filled = record
    for shift in sorted(shifts, key=abs):
        seconds = (dates + pd.DateOffset(years=shift)).as_unit("s").asi8.astype(float)
        wanted = (seconds < filled.seconds[0]) | (seconds > filled.seconds[-1])
        after = np.searchsorted(filled.seconds, seconds).clip(1, len(filled.seconds) - 1)
        wanted |= filled.seconds[after] - filled.seconds[after - 1] > max_gap_s - DAY_S
        filled = _add_samples(filled, seconds[wanted], record.values[wanted])
    if left := _find_gaps(filled, period, max_gap_s, reach_s):
        cause = f"no year of the file covers the dates {format_spans(left)}"
        raise InputError(cause, "Add data, or raise max_gap_days.", series.files[0])
    return filled


def _add_samples(record: TimeSeries, seconds: Floats, values: Floats) -> TimeSeries:
    """Return the series with more samples. Where times coincide, its own stay."""
    times, first = np.unique(np.concatenate([record.seconds, seconds]), return_index=True)
    return TimeSeries(times, np.concatenate([record.values, values])[first])
