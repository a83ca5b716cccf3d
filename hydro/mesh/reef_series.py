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
from spatfall.hydro.mesh.reefs import Reefs

_DISTANCE_POWER = 3  # with less, a crowd of distant stations outweighs a near one
_MIN_WEIGHT = 0.01  # of the nearest station's; so a distant station's gaps stop no run
_MAX_DISTANCE_KM = 20


class ReefSeries:
    """One variable at every reef, by inverse distance weighting of the stations that measure it."""

    def __init__(self, given: SeriesAtReefs, variable: str, reefs: Reefs) -> None:
        self._given, self._variable, self._reef_names = given, VARIABLES[variable], reefs.names
        self._stations = read_stations(given, variable, reefs.mesh.projection)
        self._names = np.array([station.name for station in self._stations])
        self._is_near = np.full(len(self._stations), True)
        self._distances_m: Floats = np.zeros((len(self._stations), len(reefs.names)))
        if given.stations or given.samples:
            positions = np.array([station.place for station in self._stations])
            self._is_near = self._near_enough(off_mesh_m(reefs.mesh, positions) / 1000)
            reef_points = shapely.get_coordinates(
                shapely.point_on_surface([*reefs.outlines.values()])
            )
            self._distances_m = through_water_m(reefs.mesh, positions, reef_points)

    def spans(self) -> dict[str, Period]:
        """Return the period from first sample to last, of each station that some reef draws on."""
        in_use = np.flatnonzero(self._weights(self._is_near).any(axis=1))
        stations = (self._stations[index] for index in in_use)
        return {station.title: station.span for station in stations if station.span}

    def daily(self, period: Period) -> tuple[xr.DataArray, list[str]]:
        """Return each day's mean as (time, reef), and what a reader must know about it."""
        has_no_samples = np.array([each.has_no_data_in(period) for each in self._stations])
        has_no_samples &= self._is_near & bool(self._given.samples)
        if (has_no_samples == self._is_near).all():
            cause = f"no station near the mesh has a sample from {period}"
            raise InputError(cause, "Run on other dates, add data, or set fill.")
        weights = self._weights(self._is_near & ~has_no_samples)
        is_used = weights.sum(axis=1) > 0
        records = [
            self._covering(self._stations[index], period) for index in np.flatnonzero(is_used)
        ]

        days = pd.date_range(period.start.date(), period.end, inclusive="left")
        at_stations = np.column_stack([daily_values(record, list(days)) for record in records])
        water = xr.DataArray(
            at_stations @ weights[is_used],
            {"time": days, "reef": self._reef_names},
            attrs=self._variable.attributes,
        )
        filled = dict.fromkeys(note for record in records for note in record.notes)
        return water, [self._note(is_used, has_no_samples), *filled]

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
        if cut_off := [self._reef_names[index] for index in np.flatnonzero(np.isinf(nearest))]:
            cause = f"no water in the mesh joins a station to reef {listing(cut_off)}"
            raise InputError(cause, "Add a station there, or give one series for all reefs.")
        weights = (nearest / distances) ** _DISTANCE_POWER
        weights[weights < _MIN_WEIGHT] = 0
        return weights / weights.sum(axis=0)

    def _covering(self, station: Station, period: Period) -> TimeSeries:
        try:
            return station.covering(period)
        except InputError as error:
            if self._given.samples:
                error.remedy += " Or name the station under leave_out."
            raise

    def _note(self, is_used: Bools, has_no_samples: Bools) -> str:
        subject = self._variable.long_name.capitalize()
        if not self._given.stations and not self._given.samples:
            return f"{subject}: given, not modelled, and the same at every reef."
        nearest_km = self._distances_m[is_used].min(axis=0) / 1000
        source = f" in {self._given.samples.file.name}" if self._given.samples else ""
        note = (
            f"{subject}: not modelled, but interpolated from stations{source} "
            f"({'; '.join(self._names[is_used])}). Reef {self._reef_names[nearest_km.argmax()]} is "
            f"the farthest from one, at {nearest_km.max():.1f} km by water."
        )
        left_out = {
            f"over {_MAX_DISTANCE_KM} km from the mesh": ~self._is_near,
            "without a sample in those years": has_no_samples,
        }
        for reason, chosen in left_out.items():
            if chosen.any():
                note += f" Left out, {reason}: {listing(self._names[chosen], 6)}."
        return note
