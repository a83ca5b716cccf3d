"""Making a record cover a period: gaps are refused unless the study says how to fill them."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing
from spatfall.core.times import DAY_S, Period, from_seconds, spell, to_seconds
from spatfall.formats.settings import Series

_Span = tuple[float, float]


class Record(NamedTuple):
    """Samples in time order, joined by straight lines."""

    seconds: Floats
    values: Floats
    notes: tuple[str, ...] = ()
    """What was filled in, for the report."""

    def at(self, seconds: Floats) -> Floats:
        return np.interp(seconds, self.seconds, self.values)


def monthly_cycle(monthly: Floats, period: Period) -> Record:
    """Twelve values at the middles of their months, repeated around `period`."""
    years = range(period.start.year - 1, period.end.year + 2)
    firsts = [to_seconds(datetime(year, month, 1)) for year in years for month in range(1, 13)]
    middles = (np.array(firsts[:-1]) + firsts[1:]) / 2
    return Record(middles, np.tile(monthly, len(years))[:-1])


def cover(record: Record, period: Period, series: Series, name: str, reach: float) -> Record:
    """`record`, filled as `series` allows. A sample holds for `reach` seconds either side."""
    spacing = float(np.median(np.diff(record.seconds))) if len(record.seconds) > 1 else 0.0
    limit = series.max_gap_days * DAY_S if series.max_gap_days else 3 * spacing
    source = f"{name[0].upper()}{name[1:]} from {listing((p.name for p in series.files), 2)}"
    notes = [*record.notes]

    gaps = _gaps(record, period, limit, reach)
    bridged = [gap for gap in _gaps(record, period, 3 * spacing, reach) if gap not in gaps]
    if bridged:
        notes.append(f"{source}: straight lines bridge {_spell(bridged)}.")
    if gaps and series.fill is None:
        raise InputError(
            f"{name} is missing from {_spell(gaps)}; the file runs from "
            f"{spell(record.seconds[0] - reach)} to {spell(record.seconds[-1] + reach)}",
            "Run on other dates, add data, or set fill: climatology or fill: repeat. "
            f"Gaps inside the file are bridged up to max_gap_days (now {limit / DAY_S:.3g}).",
            series.files[0],
        )
    if gaps and series.fill == "climatology":
        record = _with_climatology(record, gaps, period, series)
        notes.append(f"{source}: its monthly means stand in for {_spell(gaps)}.")
    elif gaps:
        record = _with_other_years(record, period, limit, reach, series)
        notes.append(f"{source}: the same dates of other years stand in for {_spell(gaps)}.")
    return record._replace(notes=tuple(notes))


def _gaps(record: Record, period: Period, limit: float, reach: float) -> list[_Span]:
    """The parts of `period` beyond the record's ends, or between samples over `limit` apart."""
    start, end = period.seconds
    seconds = record.seconds
    long = np.flatnonzero(np.diff(seconds) > limit)
    spans = [
        (-np.inf, seconds[0] - reach),
        *zip(seconds[long], seconds[long + 1], strict=True),
        (seconds[-1] + reach, np.inf),
    ]
    return [(max(a, start), min(b, end)) for a, b in spans if a < end and b > start]


def _spell(gaps: list[_Span]) -> str:
    return listing((f"{spell(start)} to {spell(end)}" for start, end in gaps), most=4)


def _with_climatology(record: Record, gaps: list[_Span], period: Period, series: Series) -> Record:
    months = pd.to_datetime(record.seconds, unit="s").month
    means = pd.Series(record.values).groupby(months).mean()
    if len(means) < 12:
        cause = f"a climatology needs samples in every month, and the file has {len(means)}"
        raise InputError(cause, "Add data, or give twelve monthly values.", series.files[0])
    cycle = monthly_cycle(means.to_numpy(), period)
    seconds = np.concatenate([np.append(np.arange(a, b, DAY_S), b) for a, b in gaps])
    return _merged(record, seconds, cycle.at(seconds))


def _with_other_years(
    record: Record, period: Period, limit: float, reach: float, series: Series
) -> Record:
    dates = pd.to_datetime(record.seconds, unit="s")
    first, last = (from_seconds(record.seconds[end]).year for end in (0, -1))
    shifts = range(period.start.year - last - 1, period.end.year - first + 2)
    # A leap day has no partner in a common year, so a repeat may always bridge one day more.
    limit += DAY_S
    filled = record
    for shift in sorted(shifts, key=abs):
        seconds = (dates + pd.DateOffset(years=shift)).as_unit("s").asi8.astype(float)
        wanted = (seconds < filled.seconds[0]) | (seconds > filled.seconds[-1])
        after = np.searchsorted(filled.seconds, seconds).clip(1, len(filled.seconds) - 1)
        wanted |= filled.seconds[after] - filled.seconds[after - 1] > limit - DAY_S
        filled = _merged(filled, seconds[wanted], record.values[wanted])
    if left := _gaps(filled, period, limit, reach):
        cause = f"no year of the file covers the dates {_spell(left)}"
        raise InputError(cause, "Add data, or raise max_gap_days.", series.files[0])
    return filled


def _merged(record: Record, seconds: Floats, values: Floats) -> Record:
    """The record with more samples; where times coincide, its own stay."""
    times, first = np.unique(np.concatenate([record.seconds, seconds]), return_index=True)
    return Record(times, np.concatenate([record.values, values])[first])


Span = tuple[float, float]

_NEIGHBOURS = 5
_GAP_RATIO = 2.5  # so one missing record is bridged, and two are not


def covered_spans(record_times: Floats) -> list[Span]:
    """A gap is far longer than is usual both before and after it, so the spacing may change."""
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


def spell_spans(spans: Sequence[Span]) -> str:
    return listing((f"{spell(start)} to {spell(end)}" for start, end in spans), 4) or "no time"
