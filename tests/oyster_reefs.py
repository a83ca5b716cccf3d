"""Two reefs in mid-Chesapeake water, for the tests of the oysters."""

import pandas as pd
import xarray as xr

from spatfall.population.projection.project import project
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.reproductions.kjelland.calibration import mid_bay_water

WATER = mid_bay_water(2015)
DAYS = pd.DatetimeIndex(WATER["time"].values)
IMMORTAL = {"mortality": {"scale": 0}}


def inputs(matrix=((0.15, 0.15), (0.15, 0.15)), scenario=None, water=WATER, area_m2=1e5, **changes):
    names = ["A", "B"]
    settings = {"years": 1, "replicates": 1, "scenarios": {"plan": scenario or {}}, **changes}
    probability = xr.DataArray(list(matrix), {"source": names, "destination": names})
    return PopulationSettings(**settings), dict.fromkeys(names, area_m2), water, probability


def run_all(*arguments, seed=0, **settings):
    return project(*inputs(*arguments, **settings), seed)


def run(*arguments, **settings):
    return run_all(*arguments, **settings).sel(scenario="plan")
