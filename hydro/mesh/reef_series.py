"""Measured water at the reefs: stations' records, interpolated in time and through the water."""

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from spatfall.core.arrays import Bools, Floats
from spatfall.core.errors import InputError, listing
from spatfall.core.times import Period
from spatfall.core.variables import VARIABLES
from spatfall.formats.series.gaps import TimeSeries
from spatfall.formats.series.loading import daily_values
from spatfall.formats.series.stations import Station, read_stations
from spatfall.formats.settings import SeriesAtReefs
from spatfall.hydro.mesh.distances import off_mesh_m, through_water_m
from spatfall.hydro.mesh.neighbour_fill import NeighbourFill
from spatfall.hydro.mesh.reefs import Reefs

_DISTANCE_POWER = 3  # with less, a crowd of distant stations outweighs a near one
_MIN_WEIGHT = 0.01  # of the nearest station's; so a distant station's gaps stop no run
_MAX_DISTANCE_KM = 20
_DOUBTFUL_DISTANCE_KM = 5  # from the mesh, beyond which the nearest water may be another river's


class ReefSeries:
    """One variable at every reef, by inverse distance weighting of the stations that measure it.

    A reef's water is that at one point of it; or, `by_parts`, the mean over its separate parts.
    """

    def __init__(
        self, given: SeriesAtReefs, variable: str, reefs: Reefs, by_parts: bool = False
    ) -> None:
        self._given, self._variable, self._reef_names = given, VARIABLES[variable], reefs.names
        self._stations = read_stations(given, variable, reefs.mesh.projection)
        self._names = np.array([station.name for station in self._stations])
        self._is_near = np.full(len(self._stations), True)
        self._off_mesh_km: Floats = np.zeros(len(self._stations))
        parts, self._part_reef = np.array([*reefs.outlines.values()]), np.arange(len(reefs.names))
        if by_parts:
            parts, self._part_reef = shapely.get_parts(parts, return_index=True)
        areas = shapely.area(parts)
        self._part_shares = areas / np.bincount(self._part_reef, areas)[self._part_reef]
        self._distances_m: Floats = np.zeros((len(self._stations), len(parts)))
        if given.stations or given.samples:
            positions = np.array([station.place for station in self._stations])
            self._off_mesh_km = off_mesh_m(reefs.mesh, positions) / 1000
            self._is_near = self._near_enough(self._off_mesh_km)
            points = shapely.get_coordinates(shapely.point_on_surface(parts))
            self._distances_m = through_water_m(reefs.mesh, positions, points)

    def spans(self) -> dict[str, Period]:
        """Return the period from first sample to last, of each station that some reef draws on."""
        in_use = np.flatnonzero(self._weights(self._is_near).any(axis=1))
        stations = (self._stations[index] for index in in_use)
        return {station.title: station.span for station in stations if station.span}

    def daily(
        self, period: Period, essential: Period | None = None
    ) -> tuple[xr.DataArray, list[str]]:
        """Return each day's mean as (time, reef), and what a reader must know about it."""
        has_no_samples = np.array([each.has_no_data_in(period) for each in self._stations])
        has_no_samples &= self._is_near & bool(self._given.samples)
        if (has_no_samples == self._is_near).all():
            cause = f"no station near the mesh has a sample from {period}"
            raise InputError(cause, "Run on other dates, add data, or set fill.")
        weights = self._weights(self._is_near & ~has_no_samples)
        is_used = weights.sum(axis=1) > 0
        records, fill_notes = self._records(is_used, period, essential)

        days = pd.date_range(period.start.date(), period.end, inclusive="left")
        at_stations = np.column_stack([daily_values(record, days.to_numpy()) for record in records])
        water = xr.DataArray(
            at_stations @ weights[is_used],
            {"time": days, "reef": self._reef_names},
            attrs=self._variable.attributes,
        )
        filled = dict.fromkeys(note for record in records for note in record.notes)
        return water, [self._note(is_used, has_no_samples), *fill_notes, *filled]

    def _near_enough(self, off_mesh_km: Floats) -> Bools:
        """Return which stations are near the mesh.

        A table may hold a whole bay's stations, but one that was typed in is meant, so it is
        refused.
        """
        is_near, remedy = off_mesh_km <= _MAX_DISTANCE_KM, "Check that longitude comes first."
        if self._given.stations and not is_near.all():
            cause = f"the station is {off_mesh_km.max():,.0f} km from the mesh"
            raise InputError(cause, remedy, key=f"stations.{off_mesh_km.argmax()}.position")
        if not is_near.any():
            nearest = f"{self._names[off_mesh_km.argmin()]}, is {off_mesh_km.min():,.0f} km"
            cause = f"the nearest station, {nearest} from the mesh; the limit is {_MAX_DISTANCE_KM}"
            raise InputError(cause, "Check the positions, or give one series.", key="samples")
        return is_near

    def _weights(self, among: Bools) -> Floats:
        """Return the weights of those stations as (station, reef), summing to 1 for each reef."""
        distances = np.where(among[:, None], np.maximum(self._distances_m, 1), np.inf)
        nearest = distances.min(axis=0)
        if cut_off := [
            self._reef_names[at] for at in np.unique(self._part_reef[np.isinf(nearest)])
        ]:
            cause = f"no water in the mesh joins a station to reef {listing(cut_off)}"
            raise InputError(cause, "Add a station there, or give one series for all reefs.")
        weights = (nearest / distances) ** _DISTANCE_POWER
        weights[weights < _MIN_WEIGHT] = 0
        by_part = weights / weights.sum(axis=0) * self._part_shares
        return np.array([np.bincount(self._part_reef, station) for station in by_part])

    def _records(
        self, is_used: Bools, period: Period, essential: Period | None
    ) -> tuple[list[TimeSeries], list[str]]:
        """Return the records of the stations in use, without gaps, and a note on the filling."""
        used = np.flatnonzero(is_used).tolist()
        if self._given.fill != "neighbours":
            return [self._covering(self._stations[index], period, essential) for index in used], []
        neighbours = NeighbourFill(self._stations, period)
        filled = {self._names[index]: neighbours.filled(index) for index in used}
        shares = sorted(
            ((each.estimated_share, name) for name, each in filled.items()), reverse=True
        )
        estimated = [f"{name} ({share:.1%} of the days)" for share, name in shares if share]
        note = (
            f"{self._variable.long_name.capitalize()}: gaps are estimated from neighbouring "
            f"stations, or else from monthly means, at {listing(estimated, 6)}."
        )
        return [each.record for each in filled.values()], [note] if estimated else []

    def _covering(self, station: Station, period: Period, essential: Period | None) -> TimeSeries:
        try:
            return station.covering(period, essential)
        except InputError as error:
            if self._given.samples:
                error.remedy += " Or set fill: neighbours, or name the station under leave_out."
            raise

    def _note(self, is_used: Bools, has_no_samples: Bools) -> str:
        subject = self._variable.long_name.capitalize()
        if not self._given.stations and not self._given.samples:
            return f"{subject}: given, not modelled, and the same at every reef."
        nearest_km = self._distances_m[is_used].min(axis=0) / 1000
        source = f" in {self._given.samples.file.name}" if self._given.samples else ""
        farthest = self._reef_names[self._part_reef[nearest_km.argmax()]]
        note = (
            f"{subject}: not modelled, but interpolated from stations{source} "
            f"({'; '.join(self._names[is_used])}). Reef {farthest} is "
            f"the farthest from one, at {nearest_km.max():.1f} km by water."
        )
        left_out = {
            f"over {_MAX_DISTANCE_KM} km from the mesh": ~self._is_near,
            "without a sample in those years": has_no_samples,
        }
        for reason, chosen in left_out.items():
            if chosen.any():
                note += f" Left out, {reason}: {listing(self._names[chosen], 6)}."
        if (is_doubtful := is_used & (self._off_mesh_km > _DOUBTFUL_DISTANCE_KM)).any():
            doubtful = listing(self._names[is_doubtful])
            note += (
                f" Over {_DOUBTFUL_DISTANCE_KM} km from the mesh, and taken to join it at the "
                f"nearest point, which may be in another river: {doubtful}."
            )
        return note
