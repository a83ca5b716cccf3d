"""Whether the fit recovers known settings, and whether its 90% intervals hold 90%.

Each trial draws true rates from the priors, and true effects from theirs. It grows six reefs, and
writes the quadrats that a survey would count. The fit sees only that file.
"""

from datetime import date
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from spatfall.population.fitting import tables
from spatfall.population.fitting.posterior import run_chain
from spatfall.population.fitting.priors import REEF_SDS, VISIT_SD
from spatfall.population.fitting.problem import Problem, Surveyed
from spatfall.population.lengths.classes import share_between
from spatfall.population.lengths.effects import (
    REEF_RATES,
    Effects,
    draw_years,
    lingering,
    neighbour_factor,
)
from spatfall.population.lengths.presets import PRIOR_LOG_SD, YEAR_SDS
from spatfall.population.projection.inputs import ProjectionInputs, projection_inputs
from spatfall.population.projection.management import plans
from spatfall.population.projection.replicate import live_year
from spatfall.population.projection.replicate_run import ReplicateRun
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.surveys.monitoring.reading import read_observations
from spatfall.population.surveys.monitoring.settings import MonitoringSettings
from validation import Figure

TRIALS = 40
FIRST_YEAR, AREA_M2 = 2001, 50_000
_QUADRATS, _QUADRAT_M2, _PATCHINESS = 12, 1.0, 0.4
_SURVEY_DAY = 288
_GROUPS_MM = {"spat": (0, 25), "small": (25, 76), "market": (76, np.inf)}
_HARVEST_SHARES = (0, 0.2, 0.4)


class Trial(NamedTuple):
    """One fit to simulated surveys."""

    settings: pd.DataFrame
    """The fit's table of settings, with the column `truth`."""
    surveys: pd.DataFrame
    has_converged: bool


def estuary(
    reefs: int, years: int, random: np.random.Generator
) -> tuple[PopulationSettings, ProjectionInputs]:
    """Lay out reefs 8 km apart along a gradient of salinity, in wet and dry years, some fished."""
    names, days = [f"R{number}" for number in range(reefs)], np.arange(365 * years + years)
    times = pd.date_range(f"{FIRST_YEAR}-01-01", periods=len(days))
    season = np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 205) / 365)
    dryness = np.interp(days, 365 * np.arange(years) + 180, random.normal(0, 2.5, years))
    salinity = np.maximum(np.linspace(9, 21, reefs) + (dryness + 1.5 * season)[:, None], 0.5)
    water = xr.Dataset(
        {"temperature": ("time", 16 + 11.5 * season), "salinity": (("time", "reef"), salinity)},
        {"time": times, "reef": names},
    )
    along = np.arange(reefs)
    places = {"reef": names, "x_m": ("reef", 8000.0 * along), "y_m": ("reef", 0.0 * along)}
    areas = xr.DataArray(np.full(reefs, AREA_M2), places, "reef")
    shares = 0.15 * np.exp(-abs(along[:, None] - along))
    matrix = xr.DataArray(shares, {"source": names, "destination": names})
    harvest = np.resize(_HARVEST_SHARES, reefs) * np.ones((years, 1))
    history = xr.Dataset(
        {"harvest_share": (("year", "reef"), harvest)},
        {"year": FIRST_YEAR + np.arange(years), "reef": names},
    )
    settings = PopulationSettings(
        model="lengths",
        preset="literature",
        lengths={"bad_year_ratio": 1},  # as the true years are drawn
        years=years,
        stock={"low_relief_per_m2": 100},
        scenarios={"as_managed": {}},
    )
    return settings, projection_inputs(settings, areas, water, matrix, history=history)


def simulate(inputs: ProjectionInputs, path: Path, random: np.random.Generator) -> dict[str, float]:
    """Draw true rates, write the surveys of a run with them, and return those rates."""
    rates, reefs = inputs.settings.model_settings, len(inputs.reef_names)
    # The fit centres its priors on recruitment by the first survey, so these stay nearer to that.
    spreads = PRIOR_LOG_SD | {"recruits_per_egg": 0.7, "spat_capacity_per_m2": 0.7}
    truth = {key: getattr(rates, key) * random.lognormal(0, sd) for key, sd in spreads.items()}
    truth |= {key: getattr(rates, key) * random.lognormal(0, 0.3) for key in YEAR_SDS}
    inputs = inputs.with_values({f"lengths.{key}": value for key, value in truth.items()})
    rates, years = inputs.settings.model_settings, inputs.settings.years
    neighbours = neighbour_factor(inputs.places_m, rates.neighbour_km)
    shocks = draw_years(rates, neighbours, years, int(random.integers(2**32)))
    lasting = [random.normal(0, REEF_SDS[f"{rate}_reef_sd"], reefs) for rate in REEF_RATES]
    state = inputs.model.with_effects(
        Effects(lingering(shocks, rates.deaths_persistence), np.array(lasting))
    )
    (plan,) = plans(inputs.settings, inputs.reef_names).values()
    run = ReplicateRun(inputs, plan, state, outputs_a_year=1)
    run.stock_reefs()
    run.close_period()
    sheets = []

    def survey() -> None:
        by_length = state.numbers.sum(axis=1)
        there = {name: by_length @ share_between(*ends) for name, ends in _GROUPS_MM.items()}
        sheet = {
            "reef": np.repeat(inputs.reef_names, _QUADRATS),
            "date": f"{FIRST_YEAR + len(sheets)}-10-15",
            "quadrat": np.tile(np.arange(_QUADRATS), reefs) + 1,
            "gear_m2": _QUADRAT_M2,
        }
        for name, number in (there | {"boxes": state.boxes.sum(axis=1)}).items():
            mean = number * random.lognormal(0, VISIT_SD, reefs) * _QUADRAT_M2 / AREA_M2
            patches = random.gamma(1 / _PATCHINESS, _PATCHINESS, reefs * _QUADRATS)
            sheet[name] = random.poisson(np.repeat(mean, _QUADRATS) * patches)
        sheets.append(pd.DataFrame(sheet))

    for year in range(years):
        live_year(run, inputs, year, surveys={_SURVEY_DAY: survey})
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.concat(sheets).to_csv(path, index=False)
    return {f"population.lengths.{key}": value for key, value in truth.items()}


def trial(
    out: Path, seed: int, reefs: int = 6, years: int = 11, held_out: int = 3, draws: int = 60
) -> Trial:
    """Simulate surveys, and fit all but the last years."""
    random, path = np.random.default_rng(seed), out / f"surveys-{seed}.csv"
    settings, inputs = estuary(reefs, years, random)
    truth, last_day = (
        simulate(inputs, path, random),
        date(FIRST_YEAR + years - held_out - 1, 12, 31),
    )
    observations = read_observations(MonitoringSettings(file=path), inputs.reef_names, 76, last_day)
    problem = Problem(Surveyed(settings, inputs, observations), last_day)
    with threadpool_limits(1):
        chain = run_chain(problem, None, 0, draws, seed)
    table = tables.settings_table(problem, chain)
    table = table.assign(truth=table["setting"].map(truth)).dropna(subset="truth")
    surveys = tables.forecast_tables(problem, chain, seed)["surveys"]
    return Trial(table, surveys, bool(chain["has_converged"][0]))


def figures(out: Path) -> list[Figure]:
    """Run the trials, and count how often the intervals hold the truth."""
    with get_context("spawn").Pool(2) as pool:
        trials = pool.starmap(trial, [(out, seed) for seed in range(TRIALS)], chunksize=1)
    settings = pd.concat(each.settings for each in trials)
    forecasts = pd.concat(each.surveys for each in trials).query("held_out")
    settings.to_csv(out / "settings.csv", index=False)
    holds = settings["truth"].between(settings["low"], settings["high"])
    errors = np.log(settings[["median", "prior"]].div(settings["truth"], axis=0)) ** 2
    rmse = errors.groupby(settings["setting"].str.removeprefix("population.lengths.")).mean() ** 0.5
    is_inside = forecasts["observed"].between(forecasts["low"], forecasts["high"])
    return [
        Figure(
            "Fits that converged",
            100 * np.mean([each.has_converged for each in trials]),
            "%",
            at_least=90,
        ),
        Figure(
            f"True settings inside their intervals, of {len(holds)}",
            100 * holds.mean(),
            "%",
            95,
            85,
        ),
        Figure(
            "The same, of those called determined",
            100 * holds[settings["determined"]].mean(),
            "%",
            95,
            85,
        ),
        Figure(
            f"Held-out surveys inside their intervals, of {len(is_inside)}",
            100 * is_inside.mean(),
            "%",
            95,
            85,
        ),
        *(
            Figure(f"RMSE of ln {key}, against the prior's {row['prior']:.2f}", row["median"])
            for key, row in rmse.iterrows()
        ),
    ]
