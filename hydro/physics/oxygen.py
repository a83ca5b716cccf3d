"""Dissolved oxygen O: aeration through the surface, and the sediment oxygen demand (SOD).

    H ∂O/∂t = k (O_sat − O) − SOD(T) O / (O + O_half)

The transfer velocity k is the wind's plus the current's. Temperatures are in °C.
"""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import term
from spatfall.hydro.physics.constants import DEPTH_FLOOR_M

_MG_PER_ML = 1.429
_MOLECULAR_DIFFUSIVITY_M2_S = 2.07e-9


def oxygen_saturation(temperature: Floats, salinity: Floats | float) -> Floats:
    """Return the concentration at saturation, in mg/L, by Garcia and Gordon (1992).

    It holds from freezing to 40 °C, and for salinities of 0 to 42.
    """
    scaled = np.log((298.15 - temperature) / (273.15 + temperature))
    fresh = polyval(scaled, [2.00907, 3.22014, 4.05010, 4.94457, -0.256847, 3.88767])
    salted = polyval(scaled, [-6.24523e-3, -7.37614e-3, -1.03410e-2, -8.17083e-3])
    return _MG_PER_ML * np.exp(fresh + salinity * salted - 4.88682e-7 * salinity**2)


@term
def salting_out_factor(exponent: float) -> float:
    """Return the saturation in salt water over that in fresh, exp(−exponent), by a cubic series.

    The exponent is about 0.006 times the salinity. Up to 0.3 the series is within 0.05%.
    """
    return 1.0 - exponent * (1.0 - exponent * (0.5 - exponent / 6.0))


def wind_transfer_m_s(wind_m_s: Floats) -> Floats:
    """Return the wind's transfer velocity at a Schmidt number of 660, by Wanninkhof (2014).

    It is 0.251 W² in cm/h, for the wind W at 10 m.
    """
    return 0.251 * wind_m_s**2 / 360_000


@term
def current_transfer_m_s(speed_m_s: float, total_depth_m: float) -> float:
    """Return the current's transfer velocity, √(D U / H), by O'Connor and Dobbins (1958)."""
    renewal_per_s = speed_m_s / max(total_depth_m, DEPTH_FLOOR_M)
    return math.sqrt(_MOLECULAR_DIFFUSIVITY_M2_S * renewal_per_s)


def schmidt_factor(temperature: Floats) -> Floats:
    """Return √(660 / Sc), which scales a transfer velocity to that temperature.

    Sc is the Schmidt number of oxygen in sea water, from −2 to 40 °C (Wanninkhof 2014).
    """
    return np.sqrt(660 / polyval(temperature, [1920.4, -135.6, 5.2122, -0.10939, 0.00093777]))


@term
def aeration(transfer_m_s: float, scale: float, temperature_factor: float, step_s: float) -> float:
    """Return k Δt, in m: the depth of water that the air brings to saturation.

    k is the transfer velocity of wind and current, times `scale` and the `schmidt_factor`.
    """
    return transfer_m_s * (step_s * scale * temperature_factor)


def demand_factor(temperature: Floats, per_degree: float) -> Floats:
    """Return θ^(T − 20), which scales the sediment's demand at 20 °C to that temperature."""
    return per_degree ** (temperature - 20)


@term
def sediment_oxygen_demand(
    demand_g_m2_s: float,
    temperature_factor: float,
    oxygen_mg_l: float,
    half_saturation_mg_l: float,
    step_s: float,
) -> float:
    """Return SOD(T) Δt / (O + O_half), in m: the depth of water whose oxygen the bed uses up.

    SOD(T) is the demand at 20 °C times the `demand_factor`. The Monod form is assumed.
    """
    return step_s * demand_g_m2_s * temperature_factor / (oxygen_mg_l + half_saturation_mg_l)
