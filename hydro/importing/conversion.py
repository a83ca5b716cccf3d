"""Writing an imported run as our own files, one record at a time."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from spatfall.core.tasks import Progress, ignore_progress
from spatfall.core.times import DAY_S, Period
from spatfall.core.variables import CONSTITUENTS
from spatfall.hydro.importing.imported import ImportedRun
from spatfall.hydro.importing.nodes import NodeWater
from spatfall.hydro.run.checkpoint import Checkpoint, finish_files
from spatfall.hydro.run.output import file_name, file_template
from spatfall.hydro.run.stations import Fields, StationSet

Day = tuple[float, float, Fields]
"""The part of a day that is covered, and the means over it."""


def convert(
    run: ImportedRun,
    folder: Path,
    scratch: Path,
    stations: StationSet | None = None,
    progress: Progress = ignore_progress,
) -> list[str]:
    """Write the run's currents, daily means and stations, and return notes on changed values.

    Records wait in `scratch` until their file in `folder` is whole.
    """

    def template(name: str) -> xr.Dataset:
        return file_template(name, run.mesh, run.source.dry_depth_m, stations)

    water, means, month = run.water(), _DailyMeans(run.period), ""
    span_starts = {seconds[0] for seconds in run.unbroken_times}
    records = Checkpoint(scratch, folder)
    for done, seconds in enumerate(run.record_times.tolist(), 1):
        if month and month != file_name("currents", seconds):
            records.write_pieces()
            finish_files({month: records.pieces.pop(month)}, folder, template)
        month, fields = file_name("currents", seconds), water(seconds)
        records.add(month, seconds, seconds, fields)
        if stations:
            records.add(file_name("stations", seconds), seconds, seconds, stations.sample(fields))
        if not run.source.daily:
            for day in means.add(seconds, fields, follows_gap=seconds in span_starts):
                records.add(file_name("daily", day[0]), *day)
        progress(done / len(run.record_times))
    for day in _given_days(run, water) if run.source.daily else means.close():
        records.add(file_name("daily", day[0]), *day)
    records.write_pieces()
    finish_files(records.pieces, folder, template)
    counts = {
        "in water under 0.5 m deep were slowed to a Froude number of 3": water.slowed_count,
        "were missing at wet nodes, and are taken as zero": water.missing_count,
    }
    return [f"{count:,} imported currents {what}." for what, count in counts.items() if count]


class _DailyMeans:
    """Integrates the straight lines between records, so that uneven ones count for their time."""

    def __init__(self, period: Period) -> None:
        self._start, self._end = period.seconds
        self._last: tuple[float, Fields] = (np.nan, {})
        self._sums: Fields = {}
        self._day_start = self._day_end = self._covered_s = 0.0

    def add(self, seconds: float, fields: Fields, follows_gap: bool) -> Iterator[Day]:
        """Take in a record, and yield the days that it ends."""
        (before_s, before), self._last = self._last, (seconds, fields)
        if follows_gap:
            return
        start, stop = max(before_s, self._start), min(seconds, self._end)
        while start < stop:
            if start // DAY_S != self._day_start // DAY_S:
                yield from self.close()
            end = min(stop, (start // DAY_S + 1) * DAY_S)
            share = ((start + end) / 2 - before_s) / (seconds - before_s)
            if not self._sums:
                self._day_start = start
            self._day_end = end
            self._covered_s += end - start
            for name, values in fields.items():
                middle = before[name] + share * (values - before[name])
                self._sums[name] = self._sums.get(name, 0) + middle * (end - start)
            start = end

    def close(self) -> Iterator[Day]:
        """Yield the day in hand, if any of it is covered, and start afresh."""
        if self._sums:
            means = {name: total / self._covered_s for name, total in self._sums.items()}
            yield self._day_start, self._day_end, means
        self._sums, self._covered_s = {}, 0.0


def _given_days(run: ImportedRun, water: NodeWater) -> Iterator[Day]:
    everywhere = run.mesh.node_areas > 0
    for day_start in run.days.tolist():
        means = {name: field.at(day_start) for name, field in run.source.daily.items()}
        for name in means.keys() & CONSTITUENTS:
            means[name] = water.constituent(name, means[name], everywhere, day_start)
        yield day_start, (day_start // DAY_S + 1) * DAY_S, means
