"""The projection of every scenario and replicate, gathered into one dataset."""

from collections.abc import Mapping
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.tasks import TaskMap, serial_map
from spatfall.formats.output.netcdf import global_attributes
from spatfall.population.projection.census import census_variables
from spatfall.population.projection.inputs import ProjectionInputs, projection_inputs
from spatfall.population.projection.management import Plan, plans
from spatfall.population.projection.outputs import OUTPUTS
from spatfall.population.projection.replicate import Replicate, replicate
from spatfall.population.projection.settings import PopulationSettings


def project(
    settings: PopulationSettings,
    areas_m2: xr.DataArray | Mapping[str, float],
    water: xr.Dataset,
    probability: xr.DataArray,
    seed: int = 0,
    map_tasks: TaskMap = serial_map,
) -> xr.Dataset:
    """Project the oysters, harvest and shell by scenario, replicate, month and reef.

    `areas_m2` is by reef; `water` is daily, by time and (where it varies) reef; `probability` is by
    source, destination and (where it varies) year. What a reader must know is in the attribute
    `notes`.
    """
    inputs = projection_inputs(settings, areas_m2, water, probability)
    named_plans = plans(settings, inputs.reef_names)
    tasks = list(product(named_plans.values(), range(settings.distinct_replicates)))
    return as_dataset(inputs, list(named_plans), map_tasks(partial(_run, inputs, seed), tasks))


def as_dataset(inputs: ProjectionInputs, scenarios: list[str], runs: list[Replicate]) -> xr.Dataset:
    """Gather replicates into the dataset that population.nc holds.

    `runs` holds the distinct replicates of the first scenario, then those of the next.
    """
    copies = inputs.settings.replicates // inputs.settings.distinct_replicates
    runs = [run for run in runs for _ in range(copies)]
    years, names = inputs.water_years, inputs.reef_names
    shape = (len(scenarios), len(runs) // len(scenarios), -1, len(names))
    variables = {
        name: (
            ("scenario", "replicate", "time", "reef"),
            np.reshape([run.outputs[name] for run in runs], shape),
            {"long_name": long_name, "units": units},
        )
        for name, (units, long_name) in OUTPUTS.items()
    }
    natal = (
        ("scenario", "natal_reef", "reef"),
        np.reshape([run.natal_recruits for run in runs], shape).mean(axis=1),
        {"long_name": "recruits of all the years by their origin; replicates' mean", "units": "1"},
    )
    first = inputs.first_year
    start = f"{first}-{inputs.settings.year_start_month:02}-01"
    census = census_variables(inputs, len(scenarios), [run.census for run in runs])
    return xr.Dataset(
        {**variables, "natal_recruits": natal, **census.data_vars},
        {
            "scenario": scenarios,
            "replicate": np.arange(1, shape[1] + 1),
            "time": pd.date_range(start, periods=12 * len(years) + 1, freq="MS"),
            "reef": names,
            "natal_reef": names,
            "area": ("reef", inputs.areas_m2, {"long_name": "reef area", "units": "m2"}),
            "year": first + np.arange(len(years)),
            "water_year": ("year", years, {"long_name": "the year whose water and larvae it has"}),
        },
        {
            **global_attributes("population"),
            "model": inputs.settings.model,
            "notes": "\n".join(inputs.notes),
        },
    )


def _run(inputs: ProjectionInputs, seed: int, task: tuple[Plan, int]) -> Replicate:
    plan, number = task
    return replicate(inputs, plan, seed, number)
