"""The recruitment at which a stock would hold its own, unfished, in an average year.

A study without surveys has no other evidence of how many spat its reefs get. The average year is
the study's own, but kept within good water, so that bad water is not made up for by more spat.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from spatfall.core.arrays import Floats
from spatfall.population.lengths import responses
from spatfall.population.lengths.biology import average_year, biology_of
from spatfall.population.lengths.classes import CLASSES, COHORTS, OLDER, WILD_SPAT
from spatfall.population.lengths.effects import Effects
from spatfall.population.lengths.settings import LengthsSettings
from spatfall.population.lengths.settlement import CULTCH_M2_KG, beverton_holt, shell_cover
from spatfall.population.lengths.state import LengthsState
from spatfall.population.reef.calendar import OysterYear
from spatfall.population.reef.common_settings import CommonSettings
from spatfall.population.reef.model import DailyWater

GOOD_SALINITY = (11.0, 22.0)
GOOD_WARMEST_MONTH_C = (20.0, 31.0)
RESTORED_PER_M2 = 50.0
"""The stock that is taken where a study starts with no oysters: the Chesapeake's target."""

_USUAL_SUCCESS = 0.3  # where no larva from the stock settles, so that the matrix gives no scale
_MOST_CAPACITY = 5  # times `most_spat_per_m2`
_YEARS = 14


class SteadyReef(NamedTuple):
    """A m² of unfished reef that keeps its number of oysters, for each of those oysters."""

    recruits: float
    """The spat that must settle in a year."""
    eggs: float
    surface_m2: float
    """The surface of the living shell, and of the cultch that the deaths keep up."""
    spat_survival: float
    """The water's factor on the spat that find room."""
    seasons: float
    """The length of the warm season, over that for which the capacity is stated."""
    by_month: Floats
    """The oysters at the end of each month, (month, cohort, class)."""


def good_year(water: DailyWater, weights: Floats) -> dict[str, Floats]:
    """Return the reefs' weighted average year, brought within good water, as (day, 1)."""
    usual = average_year(water, "temperature", "salinity")
    temperature, salinity = (each @ weights[:, None] / weights.sum() for each in usual.values())
    warmest_c = np.sort(temperature, axis=0)[-30:].mean()
    return {
        "temperature": temperature + np.clip(warmest_c, *GOOD_WARMEST_MONTH_C) - warmest_c,
        "salinity": np.clip(salinity, *GOOD_SALINITY),
    }


def steady_reef(settings: CommonSettings, year: DailyWater, per_m2: float) -> SteadyReef:
    """Run a m² through one `year` of water again and again, with just enough spat."""
    rates = settings.model_settings.model_copy(update={"recruits_per_egg": 1.0})
    biology = biology_of(settings.model_copy(update={settings.model: rates}), year)
    state = LengthsState(biology, np.ones(1), Effects(np.zeros((2, 1, 1)), np.zeros((3, 1))))
    ends = OysterYear(settings.year_start_month).month_end_days
    months = [slice(first, end) for first, end in zip([0, *ends], ends, strict=False)]
    spat_by_month, spat_survival, seasons = _season(rates, year, months)

    recruits, by_month = per_m2, np.zeros((len(months), COHORTS, CLASSES))
    for _ in range(_YEARS):
        eggs = dead_g = 0.0
        for number, month in enumerate(months):
            interval = state.advance(month.start, month.stop)
            eggs, dead_g = eggs + interval.spat[0], dead_g + interval.dead_shell_g[0]
            state.numbers[0, WILD_SPAT, 0] += recruits * spat_by_month[number]
            by_month[number] = state.numbers[0]
        too_many = max(state.numbers.sum() / per_m2, 1e-6)
        state.numbers /= too_many
        recruits /= too_many

    cultch_kg = dead_g / 1000 * settings.shell.half_life_years / math.log(2)
    living_m2 = spat_by_month @ by_month[:, OLDER] @ biology.classes.surface_m2
    surface_m2 = float(living_m2) + CULTCH_M2_KG * cultch_kg
    return SteadyReef(
        recruits / per_m2,
        eggs / per_m2,
        surface_m2 / per_m2,
        spat_survival,
        seasons,
        by_month / per_m2,
    )


def holding_its_own(
    settings: CommonSettings, areas_m2: Floats, per_m2: Floats, water: DailyWater, matrix: Floats
) -> dict[str, float]:
    """Return whichever of `recruits_per_egg` and `spat_capacity_per_m2` the settings lack.

    With them, a stock of `per_m2` on each reef gets as many spat as it needs in a median year.
    `matrix` is the mean connectivity, (source, destination).
    """
    rates: LengthsSettings = settings.model_settings
    if rates.recruits_per_egg and rates.spat_capacity_per_m2:
        return {}
    if not (per_m2 * areas_m2).any():
        per_m2 = np.full(len(per_m2), RESTORED_PER_M2)
    stock = per_m2 * areas_m2
    steady = steady_reef(settings, good_year(water, stock), float(per_m2 @ stock / stock.sum()))
    cover = shell_cover(steady.surface_m2 * stock, areas_m2, rates.half_cover_m2_m2)
    covered_m2, eggs = cover * areas_m2, max(steady.eggs, 1.0) * stock
    arriving = eggs @ matrix * (stock > 0)
    if not arriving.any():
        arriving = _USUAL_SUCCESS * eggs
    needed = steady.recruits * stock[arriving > 0].sum()
    eggs_per_m2 = arriving.sum() / (steady.seasons * covered_m2.sum()) / rates.larval_surplus

    def values(log_capacity: float) -> dict[str, float]:
        capacity = math.exp(log_capacity)
        return {
            "recruits_per_egg": rates.recruits_per_egg or min(capacity / eggs_per_m2, 1.0),
            "spat_capacity_per_m2": rates.spat_capacity_per_m2 or capacity,
        }

    def surplus(log_capacity: float) -> float:
        per_egg, capacity = values(log_capacity).values()
        with_room = beverton_holt(per_egg * arriving, capacity * steady.seasons * covered_m2)
        settled = beverton_holt(
            steady.spat_survival * with_room, rates.most_spat_per_m2 * covered_m2
        )
        return settled.sum() - needed

    low, high = math.log(1e-6), math.log(_MOST_CAPACITY * rates.most_spat_per_m2 / steady.seasons)
    found = values(brentq(surplus, low, high) if surplus(low) < 0 < surplus(high) else high)
    return {key: value for key, value in found.items() if getattr(rates, key) is None}


def _season(
    rates: LengthsSettings, year: DailyWater, months: list[slice]
) -> tuple[Floats, float, float]:
    """Return each month's share of the spat, their mean survival, and the season's length."""
    spawns = responses.spawns_per_day(year["temperature"][:, 0], rates)
    daily = spawns * responses.spat_by_salinity(year["salinity"][:, 0], rates)
    spat = np.array([daily[month].sum() for month in months])
    return spat / spat.sum(), spat.sum() / spawns.sum(), spawns.sum() / responses.SPAWNS_A_SEASON
