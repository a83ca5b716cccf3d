"""The equations, numbered as in Cooper (2013). Months count from January = 1; lengths are in mm."""

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.population.shell_budget.profiles import (
    CultchType,
    GrowthProfile,
    MonthlyWater,
    MortalityProfile,
    WaterCurves,
)

_HOPKINS_SACK_L = 52.85


def water_factor(curves: WaterCurves, water: MonthlyWater, month: Ints) -> Floats:
    factor = np.ones(month.shape)
    pairs = ((curves.by_temperature, water.temperature), (curves.by_salinity, water.salinity))
    for curve, values in pairs:
        if curve and values:
            at, factors = np.transpose(curve)
            factor *= np.interp(np.array(values)[month - 1], at, factors)
    return factor


def mortality_per_year(mortality: MortalityProfile, month: Ints, length: Floats) -> Floats:
    """Eqs. 10 and 11. The latter misprints the adults' swing for the juveniles'."""
    season = np.sin(2 * np.pi * (month - mortality.average_month) / 12)
    adult = mortality.adult_per_year + mortality.adult_swing_per_year * season
    juvenile = mortality.juvenile_per_year + mortality.juvenile_swing_per_year * season
    return np.where(length >= mortality.adult_from_mm, adult, juvenile)


def share_in_a_month(rate_per_year: Floats) -> Floats:
    """Eq. 12."""
    return -np.expm1(-rate_per_year / 12)


def growth_per_year(growth: GrowthProfile, month: Ints) -> Floats:
    """Eq. 14."""
    season = np.sin(2 * np.pi * (month / 12 - growth.average_at_year))
    return growth.rate_per_year + growth.swing_per_year * season


def grown(growth: GrowthProfile, length: Floats, rate_per_year: Floats) -> Floats:
    """Eq. 15, the length a month on. With the sum of several months' rates, that many months on."""
    return length + np.maximum(growth.largest_mm - length, 0) * share_in_a_month(rate_per_year)


def sacks_per_oyster(growth: GrowthProfile, length: Floats, sack_l: float) -> Floats:
    """Eq. 16."""
    hopkins_sacks = length**-growth.per_sack_exponent / growth.per_sack_coefficient
    return hopkins_sacks * _HOPKINS_SACK_L / sack_l


def shell_g(growth: GrowthProfile, length: Floats) -> Floats:
    """Eq. 18."""
    return growth.shell_coefficient_g * length**growth.shell_exponent


def sacks_per_g(cultch: CultchType, sack_l: float) -> float:
    """Eq. 19."""
    return 1 / (cultch.density_g_l * cultch.packing * sack_l)
