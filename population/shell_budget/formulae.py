"""The shell budget's equations, numbered as in Cooper (2013).

Months count from January = 1, and lengths are in mm.
"""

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
"""The sack for which Eq. 16 counts oysters. It is not the setting `sack_l`, which rescales it."""


def water_factor(curves: WaterCurves, water: MonthlyWater, month: Ints) -> Floats:
    """Compute the factor by which each month's temperature and salinity multiply a rate.

    It is interpolated on the user's curves, and is 1 without them. The papers have no such factor.
    """
    factor = np.ones(month.shape)
    pairs = ((curves.by_temperature, water.temperature), (curves.by_salinity, water.salinity))
    for curve, values in pairs:
        if curve and values:
            levels, factors = np.transpose(curve)
            factor *= np.interp(np.array(values)[month - 1], levels, factors)
    return factor


def mortality_per_year(mortality: MortalityProfile, month: Ints, length: Floats) -> Floats:
    """Compute the seasonal instantaneous rate of natural mortality (Cooper 2013, Eqs. 10 and 11).

    Eq. 11 misprints the adults' seasonal amplitude for the juveniles'.
    """
    season = np.sin(2 * np.pi * (month - mortality.average_month) / 12)
    adult = mortality.adult_per_year + mortality.adult_swing_per_year * season
    juvenile = mortality.juvenile_per_year + mortality.juvenile_swing_per_year * season
    return np.where(length >= mortality.adult_from_mm, adult, juvenile)


def monthly_fraction(rate_per_year: Floats) -> Floats:
    """Convert an instantaneous yearly rate to a monthly fraction (Cooper 2013, Eq. 12)."""
    return -np.expm1(-rate_per_year / 12)


def growth_per_year(growth: GrowthProfile, month: Ints) -> Floats:
    """Compute the seasonal von Bertalanffy coefficient k (Cooper 2013, Eq. 14)."""
    season = np.sin(2 * np.pi * (month / 12 - growth.average_at_year))
    return growth.rate_per_year + growth.swing_per_year * season


def length_after_growth(growth: GrowthProfile, length: Floats, rate_per_year: Floats) -> Floats:
    """Compute the length in mm a month later, by von Bertalanffy growth (Cooper 2013, Eq. 15).

    Given the sum of several months' rates, it is the length that many months later.
    """
    return length + np.maximum(growth.largest_mm - length, 0) * monthly_fraction(rate_per_year)


def sacks_per_oyster(growth: GrowthProfile, length: Floats, sack_l: float) -> Floats:
    """Compute the volume of one oyster, in sacks of `sack_l` litres (Cooper 2013, Eq. 16)."""
    hopkins_sacks = length**-growth.per_sack_exponent / growth.per_sack_coefficient
    return hopkins_sacks * _HOPKINS_SACK_L / sack_l


def shell_g(growth: GrowthProfile, length: Floats) -> Floats:
    """Compute the mass in grams of one oyster's shell (Cooper 2013, Eq. 18)."""
    return growth.shell_coefficient_g * length**growth.shell_exponent


def sacks_per_g(cultch: CultchType, sack_l: float) -> float:
    """Compute the volume of a gram of cultch, in sacks of `sack_l` litres (Cooper 2013, Eq. 19)."""
    return 1 / (cultch.density_g_l * cultch.packing * sack_l)
