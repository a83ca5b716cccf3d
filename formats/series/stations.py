"""One variable's time series at stations, however a study gives them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing, suggestion, under_key
from spatfall.core.times import DAY_S, Period, from_seconds
from spatfall.core.variables import VARIABLES
from spatfall.formats.gis.projection import Projection
from spatfall.formats.series.gaps import TimeSeries, cover_period
from spatfall.formats.series.loading import load_series, read_time_series
from spatfall.formats.series.samples import read_measurements
from spatfall.formats.settings import Series, SeriesAtReefs


@dataclass(frozen=True, eq=False)
class Station:
    """One variable's time series at one place, with its gaps not yet filled."""

    variable: str
    series: Series
    """The settings that hold the rules for its gaps."""
    record: TimeSeries | None
    """The samples; None for a constant or twelve monthly values."""
    name: str = ""
    place: Floats | None = None
    """The x and y in the plane (m); None for a series that holds everywhere."""

    @property
    def title(self) -> str:
        """The variable and the station, as messages name them."""
        return VARIABLES[self.variable].long_name + (f" at {self.name}" if self.name else "")

    @property
    def span(self) -> Period | None:
        """The period from the first sample to the last; None without samples."""
        if self.record is None:
            return None
        first, last = self.record.seconds[[0, -1]]
        return Period(from_seconds(first - self._reach_s), from_seconds(last + self._reach_s))

    def has_no_data_in(self, period: Period) -> bool:
        """Tell whether the station has no sample in `period`, and no fill to stand in for one."""
        if self.record is None or self.series.fill:
            return False
        before_start, before_end = np.searchsorted(self.record.seconds, period.seconds)
        return before_start == before_end

    def covering(self, period: Period, essential: Period | None = None) -> TimeSeries:
        """Return the series over `period`, with its gaps filled as its settings allow.

        If it spans the `essential` part of that, its monthly means may stand in beyond its ends.
        """
        if self.record is None:
            return load_series(self.series, self.variable, period)
        if essential and not self.series.fill:
            start, end = self.span or essential
            if start <= essential.start and essential.end <= end:
                self.covering(Period(max(start, period.start), min(end, period.end)))  # no gap
                filling = self.series.model_copy(update={"fill": "climatology"})
                return replace(self, series=filling).covering(period)
        return cover_period(self.record, period, self.series, self.title, self._reach_s)

    @property
    def _reach_s(self) -> float:
        """The time that the end samples hold for: one at 23:00 on 31 December ends its year."""
        assert self.record
        steps = np.diff(self.record.seconds)
        return min(float(np.median(steps)), DAY_S / 2) if len(steps) else 0.0


def read_stations(given: SeriesAtReefs, variable: str, projection: Projection) -> list[Station]:
    """Read a variable's stations from a table of samples, a list of series, or one series."""
    if given.samples:
        return _stations_from_samples(given, variable, projection)
    if not given.stations:
        return [Station(variable, given, _read_file(given, variable))]
    stations = []
    for number, series in enumerate(given.stations):
        with under_key(f"stations.{number}"):
            (place,) = projection.place([series.position])
            name = series.station or projection.format_position(*place)
            stations.append(Station(variable, series, _read_file(series, variable), name, place))
    return stations


def _read_file(series: Series, variable: str) -> TimeSeries | None:
    return read_time_series(series, variable)[0] if series.file else None


def _stations_from_samples(
    given: SeriesAtReefs, variable: str, projection: Projection
) -> list[Station]:
    assert given.samples
    path = given.samples.file
    with under_key("samples"):
        measured = read_measurements(given.samples, [variable])
        places = measured.places(projection)
    for name in given.leave_out:
        if name not in places:
            cause = f"there is no station '{name}'"
            raise InputError(cause, suggestion(name, places), path, key="leave_out")
    rules = given.model_copy(update={"file": path})
    samples, notes = _without_days(measured.samples, given, variable)
    stations = [
        Station(
            variable,
            rules,
            TimeSeries(own["seconds"].values, own["value"].values, (*measured.notes, *notes)),
            name,
            places[name],
        )
        for name, own in samples.groupby("station")
        if name not in given.leave_out
    ]
    if not stations:
        raise InputError(f"no station is left that has {variable}", "Give another file.", path)
    return stations


def _without_days(
    samples: pd.DataFrame, given: SeriesAtReefs, variable: str
) -> tuple[pd.DataFrame, list[str]]:
    """Remove the samples that `leave_out_days` names, with a note of them."""
    left_out, quantity = [], VARIABLES[variable].long_name
    for name, days in given.leave_out_days.items():
        for day in dict.fromkeys(days):
            on_day = samples["seconds"] // DAY_S == np.datetime64(day).astype(int)
            is_named = on_day & (samples["station"] == name)
            if not is_named.any():
                cause = f"there is no sample of {quantity} at '{name}' on {day}"
                remedy = "Check the station's name, and the day in UTC."
                raise InputError(cause, remedy, key=f"leave_out_days.{name}")
            samples = samples[~is_named]
            left_out.append(f"{name} on {day}")
    note = f"{quantity.capitalize()}: left out as wrong are the samples at {listing(left_out)}."
    return samples, [note] if left_out else []
