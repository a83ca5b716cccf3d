"""Reefs and water on which the length-structured model is tested."""

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.population import PopulationSettings
from spatfall.population.lengths.presets import YEAR_SDS
from spatfall.population.projection.inputs import projection_inputs
from spatfall.population.projection.management import plans
from spatfall.population.projection.project import as_dataset
from spatfall.population.projection.replicate import replicate

AREA_M2 = 1000
EVEN_YEARS = dict.fromkeys(YEAR_SDS, 0)
PINNED = {"recruits_per_egg": 1e-6, "spat_capacity_per_m2": 400}
_DAYS = pd.date_range("2001-01-01", "2002-12-31")


def seasons(mean_c=15.5, swing_c=12, is_south=False):
    """A year's daily temperature, (day, 1), which peaks in late July or late January."""
    return mean_c + swing_c * np.cos(2 * np.pi * (np.c_[:365] - 207 - 182.5 * is_south) / 365)


def set_up(water, matrix=None, history=None, releases=None, places_m=None, **settings):
    """Set the model up on reefs 0, 1 and so on. Water is a number, (reef,) or (day, reef)."""
    water = {"salinity": 15, "temperature": seasons()} | water
    count = np.broadcast_shapes((1, 1), *map(np.shape, water.values()))[1]
    matrix = 0.3 * np.eye(count) if matrix is None else np.array(matrix, float)
    names = [str(number) for number in range(len(matrix))]
    daily = {
        name: (("time", "reef"), np.tile(np.zeros((365, len(names))) + values, (2, 1)))
        for name, values in water.items()
    }
    areas = xr.DataArray(np.full(len(names), AREA_M2), {"reef": names})
    if places_m is not None:
        areas = areas.assign_coords(x_m=("reef", places_m), y_m=("reef", 0 * places_m))
    usual = {"preset": "literature", "replicates": 1, "scenarios": {"plan": {}}}
    return projection_inputs(
        PopulationSettings(model="lengths", **usual | settings),
        areas,
        xr.Dataset(daily, {"time": _DAYS, "reef": names}),
        xr.DataArray(matrix, {"source": names, "destination": names}),
        history=history,
        releases=releases,
    )


def projected(water, **options):
    """Project each plan, and return all that population.nc would hold."""
    inputs = set_up(water, **options)
    laid_out = plans(inputs.settings, inputs.reef_names)
    numbers = range(inputs.settings.replicates)
    runs = [replicate(inputs, plan, 0, number) for plan in laid_out.values() for number in numbers]
    return as_dataset(inputs, list(laid_out), runs)
