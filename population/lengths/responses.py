"""How the oysters' rates follow the water: smooth curves, tabulated for the daily loop.

Unless a docstring names a source, a curve's form and constants are assumed.
"""

import math
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.lengths.settings import LengthsSettings
from spatfall.population.reef import filtration
from spatfall.population.reef.calendar import YEAR_DAYS
from spatfall.population.reef.filtration_coefficients import POWELL_1994

STEPS_PER_UNIT = 20
COLDEST_C = -5.0
_TEMPERATURES = np.arange(COLDEST_C * STEPS_PER_UNIT, 50 * STEPS_PER_UNIT) / STEPS_PER_UNIT
_SALINITIES = np.arange(70 * STEPS_PER_UNIT) / STEPS_PER_UNIT
_OXYGEN_MG_L = np.arange(10 * STEPS_PER_UNIT) / STEPS_PER_UNIT
SOLIDS_UNIT_MG_L = 100.0
_SOLIDS_MG_L = SOLIDS_UNIT_MG_L * np.arange(70 * STEPS_PER_UNIT) / STEPS_PER_UNIT

GROWTH, FRESHET, DERMO, PREDATORS, SPAWNING, FILTRATION = range(6)
"""The columns that the tables by temperature and by salinity share. A rate is their product."""
HEAT, AIR = 6, 7
"""The further columns by temperature."""
SPAT, CLEARANCE = 6, 7
"""The further columns by salinity."""
FEEDING, SUFFOCATION = range(2)
"""The columns by oxygen."""
THRIVING = 1
"""The column by solids that growth takes. `FEEDING` is the other."""

_DAYS_BETWEEN_SPAWNS = 45
SPAWNS_A_SEASON = 120 / _DAYS_BETWEEN_SPAWNS
"""The spawns in the season for which `spat_capacity_per_m2` is stated."""
_ANOXIA_DEATHS_PER_DAY = 0.1
_ORDINARY_SOLIDS_MG_L = 15.0


class Responses(NamedTuple):
    """Each variable's curves as (value, column), at `STEPS_PER_UNIT` values for each unit."""

    temperature: Floats
    salinity: Floats
    oxygen: Floats
    solids: Floats
    dermo_infection_per_day: float


def logistic(value: Floats, midpoint: float, width: float) -> Floats:
    """Return a step that rises from 0 to 1, and is a half at `midpoint`."""
    return 0.5 * (1 + np.tanh((value - midpoint) / (2 * width)))


def growth_by_temperature(temperature_c: Floats, rates: LengthsSettings) -> Floats:
    """Return the share of the best growth: the bell curve of Ehrich and Harris."""
    return np.exp(-0.5 * ((temperature_c - rates.growth_optimum_c) / rates.growth_range_c) ** 2)


def growth_by_salinity(salinity: Floats, rates: LengthsSettings) -> Floats:
    """Return the share of the best growth that fresher water leaves."""
    return logistic(salinity, rates.growth_salinity, 1.5)


def stress_by_temperature(temperature_c: Floats) -> Floats:
    """Return how fast a closed oyster dies, over that at 28 °C: a twentieth at 8 °C."""
    return np.exp(0.15 * (temperature_c - 28))


def fresh_water_deaths_per_day(salinity: Floats, rates: LengthsSettings) -> Floats:
    """Return the mortality rate at 28 °C: the quick deaths of a freshet, and the slow ones."""
    quick = rates.freshet_deaths_per_day * (1 - logistic(salinity, rates.freshet_salinity, 0.5))
    return quick + rates.brackish_deaths_per_year / YEAR_DAYS * (1 - logistic(salinity, 6, 1.0))


def heat_deaths_per_day(temperature_c: Floats, rates: LengthsSettings) -> Floats:
    """Return the mortality rate from heat, which kills half in three days where it is lethal."""
    return 2 * math.log(2) / 3 * logistic(temperature_c, rates.lethal_temperature_c, 1.5)


def air_by_temperature(temperature_c: Floats) -> Floats:
    """Return the factor on deaths out of the water, which doubles in frost and in heat."""
    return (1 + ((temperature_c - 17) / 13) ** 2) / 2


def spawns_per_day(temperature_c: Floats, rates: LengthsSettings) -> Floats:
    """Return how often an oyster spawns: every 45 days in warm water, and not above about 33 °C."""
    is_warm = logistic(temperature_c, rates.spawning_temperature_c, 1.0)
    return is_warm * (1 - logistic(temperature_c, 33, 1.0)) / _DAYS_BETWEEN_SPAWNS


def spawning_by_salinity(salinity: Floats) -> Floats:
    """Return the share of the eggs that ripen, which is a half at salinity 6."""
    return logistic(salinity, 6, 1.0)


def spat_by_salinity(salinity: Floats, rates: LengthsSettings) -> Floats:
    """Return the survival of larvae and new spat, over that in salty water."""
    is_salty = logistic(salinity, rates.spat_salinity, rates.spat_salinity_range)
    return (rates.brackish_spat_ratio + is_salty) / (rates.brackish_spat_ratio + 1)


def filtration_by_solids(solids_mg_l: Floats) -> Floats:
    """Return the share of the filtration in clear water: Powell et al. (1994), equation 8."""
    return filtration.turbidity_factor(filtration.log10_load(solids_mg_l, POWELL_1994), POWELL_1994)


def growth_by_solids(solids_mg_l: Floats) -> Floats:
    """Return the share of the growth in ordinary estuarine water, to which the rates belong.

    So solids cost growth only beyond about 15 mg/L, and giving a series of less changes little.
    """
    ordinary = np.array(_ORDINARY_SOLIDS_MG_L)
    return filtration_by_solids(np.hypot(solids_mg_l, ordinary)) / filtration_by_solids(ordinary)


def tabulate(rates: LengthsSettings) -> Responses:
    """Tabulate every curve. Rates are per day."""
    temperature, salinity, oxygen = _TEMPERATURES, _SALINITIES, _OXYGEN_MG_L
    suits_dermo = logistic(salinity, rates.dermo_salinity, rates.dermo_salinity_range)
    by_temperature = {
        GROWTH: rates.growth_per_year / YEAR_DAYS * growth_by_temperature(temperature, rates),
        FRESHET: stress_by_temperature(temperature),
        DERMO: logistic(temperature, 20, 2.5),
        PREDATORS: logistic(temperature, 15, 3.0),
        SPAWNING: spawns_per_day(temperature, rates),
        FILTRATION: filtration.filtration_ml_per_min(1.0, temperature, POWELL_1994),
        HEAT: heat_deaths_per_day(temperature, rates),
        AIR: rates.air_deaths_per_day * air_by_temperature(temperature),
    }
    by_salinity = {
        GROWTH: growth_by_salinity(salinity, rates),
        FRESHET: fresh_water_deaths_per_day(salinity, rates),
        DERMO: suits_dermo,
        PREDATORS: logistic(salinity, rates.drill_salinity, 2.5),
        SPAWNING: spawning_by_salinity(salinity),
        FILTRATION: filtration.salinity_factor(salinity, POWELL_1994),
        SPAT: spat_by_salinity(salinity, rates),
        CLEARANCE: rates.dermo_clearance_per_year / YEAR_DAYS * (1 - suits_dermo),
    }
    by_oxygen = {
        FEEDING: logistic(oxygen, 2.0, 0.5),
        SUFFOCATION: _ANOXIA_DEATHS_PER_DAY * (1 - logistic(oxygen, rates.lethal_oxygen_mg_l, 0.3)),
    }
    by_solids = {
        FEEDING: filtration_by_solids(_SOLIDS_MG_L),
        THRIVING: growth_by_solids(_SOLIDS_MG_L),
    }
    temperatures, salinities, oxygens, solids = (
        np.column_stack([columns[at] for at in range(len(columns))])
        for columns in (by_temperature, by_salinity, by_oxygen, by_solids)
    )
    infection_per_day = rates.dermo_infection_per_year / YEAR_DAYS
    return Responses(temperatures, salinities, oxygens, solids, infection_per_day)
