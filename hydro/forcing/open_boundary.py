"""The open boundaries: the level and the water at each of their nodes."""

from datetime import timedelta

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, under_key
from spatfall.core.times import Period
from spatfall.core.variables import CONSTITUENTS
from spatfall.formats.series.gaps import TimeSeries
from spatfall.formats.series.loading import SeriesLoader
from spatfall.hydro.forcing.boundary_segment import BoundarySegment
from spatfall.hydro.forcing.gauge import load_gauge, tidal_std_m
from spatfall.hydro.forcing.tide import load_tide
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.settings import HydroSettings
from spatfall.hydro.settings.forcing import Gauge, OpenBoundary
from spatfall.hydro.solver.depth_averaged.state import BACKGROUND

_SUSPECT_RATIO = 2.2


class BoundaryConditions:
    """The level and constituents on all open boundaries, by the solver's open nodes."""

    def __init__(
        self, settings: HydroSettings, mesh: Mesh, latitude_deg: float, sources: SeriesLoader
    ) -> None:
        self._mesh, self._boundaries = mesh, []
        slices = _segment_slices(settings, mesh)
        for (key, sea), listed in zip(settings.seas.items(), slices, strict=True):
            segment = BoundarySegment(mesh, listed, latitude_deg)
            with under_key(key):
                self._boundaries.append(_SegmentConditions(sea, segment, sources))

    def mean_level(self, moment_s: float) -> float:
        """Return the level without the tide, in m, averaged over the boundaries; 0 with none."""
        levels = [boundary.mean_level(moment_s) for boundary in self._boundaries]
        return float(np.mean(levels or 0))

    def levels(self, seconds: Floats) -> Floats:
        """Return the water levels, (time, open node), in m."""
        parts = [np.zeros((len(seconds), 0)), *(each.levels(seconds) for each in self._boundaries)]
        return np.hstack(parts)[:, self._mesh.open_node_indices]

    def values(self, seconds: Floats) -> Floats:
        """Return the concentrations, (time, open node, constituent)."""
        values = np.tile(BACKGROUND, (len(seconds), len(self._mesh.open_boundary_nodes), 1))
        for boundary in self._boundaries:
            for index, (records, weights) in boundary.constituents.items():
                at_stations = np.column_stack([record.at(seconds) for record in records])
                values[:, boundary.segment.listed, index] = at_stations @ weights
        return values[:, self._mesh.open_node_indices]


class _SegmentConditions:
    """The tide, gauge and constituents on one segment of the open boundary."""

    def __init__(self, sea: OpenBoundary, segment: BoundarySegment, sources: SeriesLoader) -> None:
        self.segment = segment
        self._mean_level_m = sea.tide.mean_level_m if sea.tide else 0.0
        with under_key("tide"):
            self._tide = load_tide(sea.tide, segment, bool(sea.gauge)) if sea.tide else None
        with under_key("gauge"):
            self._gauge = load_gauge(sea.gauge, sources, bool(sea.tide)) if sea.gauge else None
        if sea.tide and sea.gauge:
            sources.notes.append(
                "At an open boundary with both a tide and a gauge, the constants give the daily "
                "and faster tides, and the gauge gives everything slower."
            )
            sources.notes += self._unit_warnings(sea.gauge, sources.period)
        self.constituents: dict[int, tuple[list[TimeSeries], Floats]] = {}
        for index, name in enumerate(CONSTITUENTS):
            if (series := getattr(sea, name)) and series.stations:
                with under_key(name):
                    weights = segment.weights([station.position for station in series.stations])
                records = [
                    sources.load_given(station, f"{name}.stations.{number}", name)
                    for number, station in enumerate(series.stations)
                ]
                self.constituents[index] = records, weights
            elif series:
                self.constituents[index] = [sources.load(sea, name, name)], segment.weights([])

    def _unit_warnings(self, gauge: Gauge, period: Period) -> list[str]:
        """Compare the gauge's tide with the constants': feet for metres is a factor of 3.3."""
        assert self._tide
        fortnight = Period(period.start, min(period.end, period.start + timedelta(days=15)))
        measured = tidal_std_m(gauge, fortnight)
        predicted = float(self._tide(np.arange(*fortnight.seconds, 1800)).std(axis=0).mean())
        if not measured or not predicted:
            return []
        if 1 / _SUSPECT_RATIO < measured / predicted < _SUSPECT_RATIO:
            return []
        larger = "the gauge's levels" if measured > predicted else "the constants"
        return [
            f"The gauge's own tide is {measured / predicted:.2g} times that of the constants. "
            f"If {larger} are in feet, set their unit."
        ]

    def mean_level(self, moment_s: float) -> float:
        """Return the gauge's level at that moment, or else the tide's mean level, in m."""
        return float(self._gauge(np.array([moment_s]))[0]) if self._gauge else self._mean_level_m

    def levels(self, seconds: Floats) -> Floats:
        """Return the water levels, (time, node of the segment), in m."""
        listed = self.segment.listed
        levels = np.full((len(seconds), listed.stop - listed.start), self._mean_level_m, float)
        if self._gauge:
            levels += self._gauge(seconds)[:, None]
        return levels + self._tide(seconds) if self._tide else levels


def _segment_slices(settings: HydroSettings, mesh: Mesh) -> list[slice]:
    """Find where each of the study's boundaries lies in the mesh's listing of open nodes."""
    count, key = len(mesh.open_boundaries), "open_boundary"
    if count and not settings.seas:
        remedy = "Give its tide, or close it with mesh.open_boundaries: []."
        raise InputError("it is missing, but the mesh has an open boundary", remedy, key=key)
    if settings.open_boundary and not count:
        remedy = "Give its points under mesh.open_boundaries, or remove this section."
        raise InputError("the mesh has none", remedy, key=key)
    if settings.open_boundary:
        return [slice(0, len(mesh.open_boundary_nodes))]
    if len(settings.seas) != count:
        starts = "; ".join(mesh.format_position(nodes[0]) for nodes in mesh.open_boundaries)
        cause = f"{len(settings.seas)} are given, but the mesh has {count} (from {starts})"
        raise InputError(cause, "Give one for each, in that order.", key="open_boundaries")
    ends = np.cumsum([0, *map(len, mesh.open_boundaries)]).tolist()
    return list(map(slice, ends, ends[1:]))
