"""Writing an imported run as our own files, one record at a time."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from spatfall.core.tasks import Progress, unwatched
from spatfall.core.times import DAY_S, Period
from spatfall.core.variables import CONSTITUENTS
from spatfall.hydro.importing.imported import Imported
from spatfall.hydro.importing.nodes import NodeWater
from spatfall.hydro.mesh.ugrid import mesh_dataset
from spatfall.hydro.run.checkpoint import Journal, finish_files
from spatfall.hydro.run.fields import Fields
from spatfall.hydro.run.output import file_name
from spatfall.hydro.run.stations import StationSet

Day = tuple[float, float, Fields]
"""The part of a day that is covered, and the means over it."""


def convert(
    run: Imported,
    folder: Path,
    scratch: Path,
    stations: StationSet | None = None,
    progress: Progress = unwatched,
) -> list[str]:
    """Records wait in `scratch` until their file is whole. Returns notes on changed values."""

    def template(name: str) -> xr.Dataset:
        if stations and name.startswith("stations"):
            return stations.dataset()
        dataset = mesh_dataset(run.mesh, kind=name.split("_")[0])
        return dataset.assign_attrs(dry_depth_m=run.source.dry_depth_m)

    water, means, month = run.water(), _DailyMeans(run.period), ""
    openings = {seconds[0] for seconds in run.stretches}
    journal = Journal(scratch, folder)
    for done, seconds in enumerate(run.record_times.tolist(), 1):
        if month and month != file_name("currents", seconds):
            journal.write_pieces()
            finish_files({month: journal.pieces.pop(month)}, folder, template)
        month, fields = file_name("currents", seconds), water(seconds)
        journal.add(month, seconds, seconds, fields)
        if stations:
            journal.add(file_name("stations", seconds), seconds, seconds, stations.sample(fields))
        if not run.source.daily:
            for day in means.add(seconds, fields, follows_gap=seconds in openings):
                journal.add(file_name("daily", day[0]), *day)
        progress(done / len(run.record_times))
    for day in _given_days(run, water) if run.source.daily else means.close():
        journal.add(file_name("daily", day[0]), *day)
    journal.write_pieces()
    finish_files(journal.pieces, folder, template)
    said = {
        "in water under 0.5 m deep were slowed to a Froude number of 3": water.slowed,
        "were missing at wet nodes, and are taken as zero": water.lacking,
    }
    return [f"{count:,} imported currents {what}." for what, count in said.items() if count]


class _DailyMeans:
    """Integrates the straight lines between records, so that uneven ones count for their time."""

    def __init__(self, period: Period) -> None:
        self._start, self._end = period.seconds
        self._last: tuple[float, Fields] = (np.nan, {})
        self._sums: Fields = {}
        self._dawn = self._dusk = self._covered_s = 0.0

    def add(self, seconds: float, fields: Fields, follows_gap: bool) -> Iterator[Day]:
        """Yields the days that are over."""
        (before_s, before), self._last = self._last, (seconds, fields)
        if follows_gap:
            return
        start, stop = max(before_s, self._start), min(seconds, self._end)
        while start < stop:
            if start // DAY_S != self._dawn // DAY_S:
                yield from self.close()
            end = min(stop, (start // DAY_S + 1) * DAY_S)
            share = ((start + end) / 2 - before_s) / (seconds - before_s)
            self._dawn, self._dusk = self._dawn if self._sums else start, end
            self._covered_s += end - start
            for name, values in fields.items():
                middle = before[name] + share * (values - before[name])
                self._sums[name] = self._sums.get(name, 0) + middle * (end - start)
            start = end

    def close(self) -> Iterator[Day]:
        if self._sums:
            means = {name: total / self._covered_s for name, total in self._sums.items()}
            yield self._dawn, self._dusk, means
        self._sums, self._covered_s = {}, 0.0


def _given_days(run: Imported, water: NodeWater) -> Iterator[Day]:
    everywhere = run.mesh.node_areas > 0
    for dawn in run.days.tolist():
        means = {name: field.at(dawn) for name, field in run.source.daily.items()}
        for name in means.keys() & CONSTITUENTS:
            means[name] = water.constituent(name, means[name], everywhere, dawn)
        yield dawn, (dawn // DAY_S + 1) * DAY_S, means
