"""Oxygen's saturation, and its transfer through the surface. Temperatures are in °C."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from spatfall.core.arrays import Floats

_MG_PER_ML = 1.429


def saturation(temperature: Floats, salinity: Floats | float) -> Floats:
    """Garcia and Gordon (1992), in mg/L."""
    scaled = np.log((298.15 - temperature) / (273.15 + temperature))
    fresh = polyval(scaled, [2.00907, 3.22014, 4.05010, 4.94457, -0.256847, 3.88767])
    salted = polyval(scaled, [-6.24523e-3, -7.37614e-3, -1.03410e-2, -8.17083e-3])
    return _MG_PER_ML * np.exp(fresh + salinity * salted - 4.88682e-7 * salinity**2)


def wind_transfer_m_s(wind_m_s: Floats) -> Floats:
    """Wanninkhof (2014), at a Schmidt number of 660."""
    return 0.251 * wind_m_s**2 / 360_000


def transfer_factor(temperature: Floats) -> Floats:
    """√(660 / Sc), with the Schmidt number of oxygen in sea water (Wanninkhof 2014)."""
    return np.sqrt(660 / polyval(temperature, [1920.4, -135.6, 5.2122, -0.10939, 0.00093777]))
