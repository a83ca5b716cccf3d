"""The heat flux through the surface: H ∂T/∂t = Q(T) / (ρ c_p).

Q is `net_heat_flux`, or `equilibrium_heat_flux`. Fluxes are in W/m² into the water, temperatures in
°C, vapour pressures in mm Hg, and cloud cover from 0 to 1.
"""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import term

HEAT_CAPACITY_J_M3_K = 4.1e6
_KELVIN, _STEFAN_BOLTZMANN, _HPA_PER_MM_HG = 273.15, 5.67e-8, 1.333
_WIND_AT_2_M = 0.8  # of that at 10 m, for a logarithmic profile with a roughness of 3 mm
_FREEZING_PER_SALINITY = -0.054  # °C


def net_heat_flux(
    water: Floats,
    air: Floats,
    vapour_mm_hg: Floats,
    wind_m_s: Floats,
    cloud: Floats,
    sunlight_w_m2: Floats,
    *,
    albedo: float,
    evaporation_scale: float,
) -> Floats:
    """Return the sum of the surface heat budget, at those temperatures of water and air."""
    return (
        (1 - albedo) * sunlight_w_m2
        + long_wave(water, air, vapour_mm_hg, cloud)
        + evaporation_scale * evaporation_and_conduction(water, air, vapour_mm_hg, wind_m_s)
    )


def equilibrium_heat_flux(water: Floats, equilibrium: Floats, coefficient_w_m2_k: float) -> Floats:
    """Return K (T_e − T), the flux that relaxes the water to an equilibrium temperature."""
    return coefficient_w_m2_k * (equilibrium - water)


def short_wave(sine_of_elevation: Floats, cloud: Floats) -> Floats:
    """Return the sunlight at the surface: Haurwitz's clear sky, dimmed as in CE-QUAL-W2."""
    sine = np.maximum(sine_of_elevation, 1e-6)
    return 1098 * sine * np.exp(-0.059 / sine) * (1 - 0.65 * cloud**2)


def long_wave(water: Floats, air: Floats, vapour_mm_hg: Floats, cloud: Floats) -> Floats:
    """Return the net long-wave radiation by Berliand's formula, as in ROMS."""
    kelvin = air + _KELVIN
    clearness = (0.39 - 0.05 * np.sqrt(_HPA_PER_MM_HG * vapour_mm_hg)) * (1 - 0.6823 * cloud**2)
    return -0.97 * _STEFAN_BOLTZMANN * (kelvin**4 * clearness + 4 * kelvin**3 * (water - air))


def evaporation_and_conduction(
    water: Floats, air: Floats, vapour_mm_hg: Floats, wind_m_s: Floats
) -> Floats:
    """Return the latent and sensible heat flux as in CE-QUAL-W2, for the wind at 10 m.

    The wind function's coefficients are the customary ones, and assumed.
    """
    wind_function = 9.2 + 0.46 * (_WIND_AT_2_M * wind_m_s) ** 2
    return -wind_function * (vapour_pressure_mm_hg(water) - vapour_mm_hg + 0.47 * (water - air))


def vapour_pressure_mm_hg(temperature: Floats) -> Floats:
    """Return the vapour pressure at saturation, as in CE-QUAL-W2."""
    return 10 ** (7.5 * temperature / (temperature + 237.3) + 0.6609)


@term
def freezing_point(salinity: float) -> float:
    """Return the temperature at which water of that salinity freezes, by a linear law."""
    return _FREEZING_PER_SALINITY * salinity
