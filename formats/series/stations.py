"""One variable's records at stations, however a study gives them."""

from dataclasses import dataclass

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, about, suggestion
from spatfall.core.times import DAY_S, Period, from_seconds
from spatfall.core.variables import VARIABLES
from spatfall.formats.gis.projection import Projection
from spatfall.formats.series.gaps import Record, cover
from spatfall.formats.series.loading import load_series, read_record
from spatfall.formats.series.samples import read_samples, sample_notes, sample_places
from spatfall.formats.settings import Series, SeriesAtReefs


@dataclass(frozen=True, eq=False)
class Station:
    variable: str
    series: Series
    """With the rules for its gaps."""
    record: Record | None
    """None for a constant or twelve monthly values."""
    name: str = ""
    place: Floats | None = None
    """In the plane; None for a series that holds everywhere."""

    @property
    def title(self) -> str:
        return VARIABLES[self.variable].long_name + (f" at {self.name}" if self.name else "")

    @property
    def span(self) -> Period | None:
        if self.record is None:
            return None
        first, last = self.record.seconds[[0, -1]]
        return Period(from_seconds(first - self._reach_s), from_seconds(last + self._reach_s))

    def is_silent_in(self, period: Period) -> bool:
        """Whether it has no sample in `period`, and nothing to stand in for one."""
        if self.record is None or self.series.fill:
            return False
        before_start, before_end = np.searchsorted(self.record.seconds, period.seconds)
        return before_start == before_end

    def covering(self, period: Period) -> Record:
        if self.record is None:
            return load_series(self.series, self.variable, period)
        return cover(self.record, period, self.series, self.title, self._reach_s)

    @property
    def _reach_s(self) -> float:
        """A record whose last sample falls on 31 December at 23:00 covers its year."""
        assert self.record
        steps = np.diff(self.record.seconds)
        return min(float(np.median(steps)), DAY_S / 2) if len(steps) else 0.0


def read_stations(given: SeriesAtReefs, variable: str, projection: Projection) -> list[Station]:
    if given.samples:
        return _sampled(given, variable, projection)
    if not given.stations:
        return [Station(variable, given, _record(given, variable))]
    stations = []
    for number, series in enumerate(given.stations):
        with about(f"stations.{number}"):
            (place,) = projection.place([series.position])
            name = series.station or projection.spell(*place)
            stations.append(Station(variable, series, _record(series, variable), name, place))
    return stations


def _record(series: Series, variable: str) -> Record | None:
    return read_record(series, variable)[0] if series.file else None


def _sampled(given: SeriesAtReefs, variable: str, projection: Projection) -> list[Station]:
    assert given.samples
    path = given.samples.file
    with about("samples"):
        samples = read_samples(given.samples, [variable])
        places = sample_places(given.samples, projection)
    for name in given.leave_out:
        if name not in places:
            cause = f"there is no station '{name}'"
            raise InputError(cause, suggestion(name, places), path, key="leave_out")
    rules, notes = given.model_copy(update={"file": path}), sample_notes(given.samples, [variable])
    stations = [
        Station(
            variable,
            rules,
            Record(own["seconds"].values, own["value"].values, (*notes,)),
            name,
            places[name],
        )
        for name, own in samples.groupby("station")
        if name not in given.leave_out
    ]
    if not stations:
        raise InputError(f"no station is left that has {variable}", "Give another file.", path)
    return stations
