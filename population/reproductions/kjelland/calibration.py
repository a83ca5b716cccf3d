"""Fitting the scales of growth and mortality to field figures. The defaults come from here.

The thresholds' shapes are left as they are. A fit is no test of the model.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.population.agents.conditions import conditions
from spatfall.population.agents.model import AgentModel
from spatfall.population.agents.settings import AgentSettings
from spatfall.population.projection.checks import checked_water
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.reef.model import SETTLING_LENGTH_MM
from spatfall.population.reef.scenarios import Scenario
from spatfall.population.reef.years import (
    MONTH_END_DAYS,
    YEAR_DAYS,
    days_in_turn,
    water_years,
    whole_years_of,
)

REFERENCE_DEATHS_PER_DAY = 0.0026  # Kjelland et al. (2015), from Crockett et al. (2012)
SURVEY_DAY = 304  # assumed: the autumn survey, on 31 October
_FIRST_SETTLING_DAY = 209  # the end of the paper's first spawning window
FITTED_AGES = range(4)  # up to market size; Coakley had few older oysters
_ONE_REEF_M2 = xr.DataArray([1.0], {"reef": ["reef"]})


class Calibration(NamedTuple):
    """The fitted scales of the agents' growth and mortality, and how well the lengths fit."""

    mm_per_energy: float
    """The value for the setting `agents.growth.mm_per_energy`."""
    mortality_scale: float
    """The value for the setting `agents.mortality.scale`."""
    lengths_mm: pd.DataFrame
    """The mean lengths by age, in the columns `field` and `fitted`."""


def chesapeake_length_mm(age_years: float) -> float:
    """Give the length on Coakley's (2004) von Bertalanffy curve for Maryland. Spat are aged 0."""
    return 90.85 * (1 - np.exp(-0.55 * (age_years + 0.51)))


def mid_bay_water(year: int = 2015) -> xr.Dataset:
    """Make a year of daily water from the monthly means at Bay Program station CB5.4, 1985-2016."""
    means = {
        "temperature": [4.5, 3.5, 6.3, 11.7, 17.5, 23.5, 27.1, 26.7, 24.0, 18.8, 13.1, 8.4],
        "salinity": [15.6, 15.0, 14.2, 13.1, 12.6, 13.5, 14.4, 15.8, 17.2, 18.0, 17.5, 16.8],
    }
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    mid_months = 15 + 30.4 * np.arange(12)
    daily = {
        name: ("time", np.interp(days.day_of_year, mid_months, monthly, period=YEAR_DAYS))
        for name, monthly in means.items()
    }
    return xr.Dataset(daily, {"time": days})


def calibrate(
    water: xr.Dataset | None = None,
    lengths_mm: Mapping[int, float] | None = None,
    deaths_per_day: float = REFERENCE_DEATHS_PER_DAY,
    agents: AgentSettings | None = None,
) -> Calibration:
    """Fit the scales of growth and mortality at which agents in one place match the field.

    `water` is daily; `lengths_mm` are mean lengths on 31 October by age, with spat aged 0; and
    `deaths_per_day` is the mean chance of dying. By default, all three are the Chesapeake's.
    """
    water, agents = mid_bay_water() if water is None else water, agents or AgentSettings()
    field = pd.Series(lengths_mm or {age: chesapeake_length_mm(age) for age in FITTED_AGES})
    if not (set(field.index) <= set(range(agents.max_age_years)) and (field > 0).all()):
        remedy = f"Give lengths above 0, at whole ages from 0 to {agents.max_age_years - 1}."
        raise InputError("the lengths cannot be fitted", remedy, key="lengths_mm")

    def lengths(scale: float) -> pd.Series:
        growth = agents.growth.model_copy(update={"mm_per_energy": scale})
        changed = agents.model_copy(update={"growth": growth})
        return cohort_lengths_mm(changed, water, field.index.max() + 1)[field.index]

    daily = _daily(water, len(whole_years_of(water)))

    def excess_deaths(scale: float) -> float:
        mortality = agents.mortality.model_copy(update={"scale": scale})
        changed = agents.model_copy(update={"mortality": mortality})
        return float(conditions(changed, daily).death.mean() - deaths_per_day)

    if not excess_deaths(0) <= 0 <= excess_deaths(1000):
        cause = f"no scale makes this water kill {deaths_per_day:g} a day"
        raise InputError(cause, "Give the daily chance, such as 0.0026.", key="deaths_per_day")
    fit = optimize.minimize_scalar(
        lambda scale: ((lengths(scale) - field) ** 2).sum(skipna=False), bounds=(0, 1)
    )
    if not np.isfinite(fit.fun):
        raise InputError("agents starve in this water", "Give water in which the oysters grew.")
    table = pd.DataFrame({"field": field, "fitted": lengths(fit.x)}).rename_axis("age")
    return Calibration(float(fit.x), optimize.brentq(excess_deaths, 0, 1000), table)


def cohort_lengths_mm(
    agents: AgentSettings, water: xr.Dataset, ages: int, day: int = SURVEY_DAY
) -> pd.Series:
    """Follow the spat of the first spawning window, and give their mean length at each age.

    They are measured on `day` of the year, which must be the last of a month.
    """
    immortal = agents.mortality.model_copy(update={"scale": 0})
    agents = agents.model_copy(update={"mortality": immortal, "oysters_per_agent": 1})
    settings = PopulationSettings(scenarios={"cohort": Scenario()}).model_copy(
        update={"agents": agents}
    )
    model = AgentModel(settings, _ONE_REEF_M2.values, _daily(water, ages))
    living = model.empty_reefs(0)
    lengths: list[float] = []
    since = min(model.settling_days, default=_FIRST_SETTLING_DAY)
    living.add(np.array([1e9]), SETTLING_LENGTH_MM, 0)
    for end in (year * YEAR_DAYS + each for year in range(ages) for each in MONTH_END_DAYS):
        if end > since:
            living.advance(since, end)
            since, oysters = end, living.oysters()
            if (end - day) % YEAR_DAYS == 0:
                if oysters.number.any():
                    lengths.append(float(np.average(oysters.length_mm, weights=oysters.number)))
                else:
                    lengths.append(np.nan)
    return pd.Series(lengths, dtype=float)


def _daily(water: xr.Dataset, years: int) -> dict[str, Floats]:
    """Repeat one place's whole years of water to fill so many years, by day and reef."""
    if "reef" in water.dims:
        raise InputError("the water is by reef", "Choose the reef that the figures are from.")
    water = checked_water(water.reset_coords(drop=True), _ONE_REEF_M2)
    whole = whole_years_of(water)
    return days_in_turn(water, water_years(whole, whole, years))
