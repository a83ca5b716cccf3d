"""Water series at reefs that lie on no mesh: one for all reefs, and others for some."""

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.errors import InputError, listing, under_key
from spatfall.core.times import Period
from spatfall.core.variables import VARIABLES
from spatfall.formats.gis.projection import Projection
from spatfall.formats.series.loading import daily_values
from spatfall.formats.series.stations import read_stations
from spatfall.formats.settings import SeriesAtReefs
from spatfall.population.projection.management import reef_mask
from spatfall.population.reef.common_settings import GivenWater
from spatfall.population.reef.settings import ALL_REEFS
from spatfall.population.reef.years import at_every_reef


class SeriesByReef:
    """One water variable at every reef. Errors carry their key below `water`."""

    def __init__(self, settings: GivenWater, variable: str, reef_names: list[str]) -> None:
        self._variable, self._reef_names = VARIABLES[variable], reef_names
        shared = getattr(settings, variable)
        if shared and (shared.stations or shared.samples):
            remedy = "Give one series here, and a reef's own under at_reefs."
            raise InputError("stations need a mesh to interpolate through", remedy, key=variable)
        reef_mask(settings.at_reefs, reef_names, "at_reefs")
        sources, self._keys = {}, dict.fromkeys(reef_names, variable)
        for reef, own in settings.at_reefs.items():
            if series := getattr(own, variable):
                key = f"at_reefs.{reef}.{variable}"
                sources[key] = SeriesAtReefs.model_construct(**dict(series))
                self._keys |= dict.fromkeys(reef_names if reef == ALL_REEFS else [reef], key)
        self.reefs_without = [] if shared else [r for r, k in self._keys.items() if k == variable]
        """The reefs that have no series. Only exposure may lack one, and is then 0."""
        if self.reefs_without and variable != "exposure":
            remedy = "Give it here for them, or for each under at_reefs."
            cause = f"is not given for reef {listing(self.reefs_without)}"
            raise InputError(cause, remedy, key=variable)
        if variable in self._keys.values():
            sources[variable] = shared or SeriesAtReefs(value=0)
        self._stations = {}
        for key, series in sources.items():
            with under_key(key):
                (self._stations[key],) = read_stations(series, variable, Projection(None))

    def spans(self) -> dict[str, Period]:
        """Return the period that each dated series covers, by its key."""
        return {key: each.span for key, each in self._stations.items() if each.span}

    def daily(
        self, period: Period, essential: Period | None = None
    ) -> tuple[xr.DataArray, list[str]]:
        """Return each day's mean, (time, reef), and the notes. See `Station.covering`."""
        days = pd.date_range(period.start.date(), period.end, inclusive="left")
        values = {}
        notes: list[str] = []
        for key, station in self._stations.items():
            with under_key(key):
                record = station.covering(period, essential)
            values[key] = daily_values(record, days.values)
            notes += record.notes
        keys = list(self._keys.values())
        columns = [values[key] for key in (keys if len(set(keys)) > 1 else keys[:1])]
        water = xr.DataArray(
            at_every_reef(np.column_stack(columns), len(keys)),
            {"time": days, "reef": self._reef_names},
            attrs=self._variable.attributes,
        )
        alike = ", and the same at every reef" if len(values) == 1 else ""
        return water, [
            f"{self._variable.long_name.capitalize()}: given, not modelled{alike}.",
            *notes,
        ]
